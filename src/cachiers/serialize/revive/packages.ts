// A serialized renderer has no module of its own, and `import()` does not work in all places where it may be revived.
// The build sends the library's imports here.

let libraryURL: string | undefined;

export function setLibraryURL(url: string | undefined): void {
  libraryURL = url;
}

const requireFrom = (place: string): NodeJS.Require => process.getBuiltinModule('module').createRequire(place);

const programPlaces = (): string[] => [`${process.cwd()}/`, process.argv[1]];

/** Stands for `import.meta.url`. */
export const ownURL = (): string => libraryURL ?? programPlaces()[0];

/** Loads a package from where stowlit was installed, or else from around the running program. */
export function requirePackage(name: string): unknown {
  for (const place of [libraryURL, ...programPlaces()]) {
    // A strict package manager shows stowlit's dependencies to stowlit alone.
    for (const via of [undefined, 'stowlit/package.json']) {
      let path: string;
      try {
        const require = requireFrom(place as string);
        path = (via ? requireFrom(require.resolve(via)) : require).resolve(name);
      } catch {
        continue;
      }
      return requireFrom(place as string)(path);
    }
  }
  throw new Error(`The package "${name}" is not installed here. Run: npm install ${name}`);
}

/** Stands for `import()`. */
export const importPackage = async (name: string): Promise<unknown> => requirePackage(name);
