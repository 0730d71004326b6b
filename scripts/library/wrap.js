// A package as a single declaration, as its own top level is full of statements that belong together.

/** Declares `whole` as what some statements assign to `result`. */
export const whole = (code) => `const whole = /* @__PURE__ */ (() => { let result; ${code}; return result; })();`;

/** Exports members of `whole`, in such a way that it goes when none is used. */
export const members = (names) =>
  names.map((name) => `\nexport const ${name} = /* @__PURE__ */ Reflect.get(whole, '${name}');`).join('');
