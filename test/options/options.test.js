import { describe, expect, onTestFinished, test } from 'vitest';
import { checkOptions, TemplateOpts } from '../../src/options/index.ts';
import { nearest } from '../../src/options/nearest.ts';

const refusal = (pattern) => expect.objectContaining({ code: 'OPTION', message: expect.stringMatching(pattern) });

describe('TemplateOpts', () => {
  test('has the documented defaults, and is frozen', () => {
    const options = new TemplateOpts();
    expect(options).toMatchObject({
      varName: 'it',
      escape: 'auto',
      renderTimePolicy: 'read',
      partialsPath: 'views/partials',
      timeout: 10_000,
      maxTemplateSize: 8_388_608,
      maxCacheSize: 67_108_864,
      prefix: 'stowlit:',
    });
    expect([options, options.partials, options.allowedURLs].map(Object.isFrozen)).toEqual([true, true, true]);
  });

  test('layers overrides, where undefined changes nothing and falsy values count', () => {
    const options = new TemplateOpts({ timeout: 5, nonce: 'a' }, undefined, { timeout: 0, nonce: undefined }, null);
    expect(options).toMatchObject({ timeout: 0, nonce: 'a' });
  });

  test('as input, stands for what it was given', () => {
    const layered = new TemplateOpts({ renderTimePolicy: 'none', maxAge: 1 }, new TemplateOpts({ maxAge: 2 }));
    expect(new TemplateOpts(layered)).toMatchObject({ renderTimePolicy: 'none', maxAge: 2 });
    expect(new TemplateOpts({ ...layered })).toEqual(layered);
  });

  test('does not follow later changes to the lists it was given', () => {
    const given = { allowedURLs: ['https://a.test/'], partials: { nav: 'x' } };
    const options = new TemplateOpts(given);
    given.allowedURLs.push('https://b.test/');
    given.partials.nav = 'y';
    expect(options).toMatchObject({ allowedURLs: ['https://a.test/'], partials: { nav: 'x' } });
  });

  test('takes nothing from a prototype', () => {
    const polluted = { escape: 'none', openDelimiter: '{{', partialsURL: 'https://a.test/', store: {}, 1: 'x' };
    const clean = () => {
      for (const name of Object.keys(polluted)) delete Object.prototype[name];
    };
    onTestFinished(clean);
    Object.assign(Object.prototype, polluted);
    const {
      escape: mode,
      openDelimiter,
      partialsURL,
      store,
      timeout,
    } = new TemplateOpts(Object.create({ timeout: 1 }));
    const { filename, escape: checked } = checkOptions({});
    clean();
    expect([mode, partialsURL, timeout]).toEqual(['auto', '', 10_000]);
    expect([openDelimiter, store, filename, checked]).toEqual([undefined, undefined, undefined, undefined]);
  });

  test.each([
    ['partialsURL', new URL('https://a.test/x/'), 'https://a.test/x/'],
    ['allowedURLs', [new URL('https://a.test/')], ['https://a.test/']],
    ['defaultTemplateName', null, ''],
    ['defaultTemplateName', false, ''],
    ['defaultExtension', '.txt', 'txt'],
    ['bypassUrlRegExp', /^cdn:/gi, /^cdn:/i],
    ['timeout', Infinity, 0],
    ['signal', null, undefined],
    ['varName', 'données', 'données'],
  ])('resolves %s given as %s', (name, given, resolved) => {
    expect(new TemplateOpts({ [name]: given })[name]).toEqual(resolved);
  });

  test.each([
    ['timeout', '5'],
    ['timeout', Number.NaN],
    ['timeout', null],
    ['maxAge', -1],
    ['watchPaths', 'yes'],
    ['varName', 'a b'],
    ['varName', 'class'],
    ['escape', 'htm'],
    ['renderTimePolicy', 'write'],
    ['openDelimiter', ''],
    ['encoding', 'klingon'],
    ['globals', new Map()],
    ['partials', { nav: 1 }],
    ['partials', ['nav']],
    ['allowedURLs', 'https://a.test/'],
    ['integrity', { 'nav.html': 'md5-abc' }],
    ['store', {}],
    ['client', {}],
    ['signal', {}],
    ['bypassUrlRegExp', '^http'],
  ])('refuses %s: %o', (name, value) => {
    expect(() => new TemplateOpts({ [name]: value })).toThrow(refusal(`^Option "${name}" must be .+, not `));
  });

  test('refuses what is not an object, and one name for both context and params', () => {
    for (const options of ['views', 1, [], () => {}])
      expect(() => new TemplateOpts(options)).toThrow(refusal(/object/));
    expect(() => new TemplateOpts({ varName: 'params' })).toThrow(refusal(/must differ/));
  });

  test.each([
    ['partialsUrl', 'partialsURL'],
    ['watchPath', 'watchPaths'],
    ['watch', 'watchPaths'],
    ['timeuot', 'timeout'],
    ['partialPath', 'partialsPath'],
  ])('answers the unknown name %s with %s', (name, near) => {
    expect(() => new TemplateOpts({}, { [name]: 1 })).toThrow(refusal(`"${name}". Did you mean "${near}"`));
  });

  test.each(['__proto__', 'constructor', 'toString'])('knows no option %s', (name) => {
    expect(() => new TemplateOpts(JSON.parse(`{"${name}": {}}`))).toThrow(refusal(/There is no option/));
  });
});

test('checkOptions returns only what was given', () => {
  expect({ ...checkOptions({ timeout: 1, nonce: undefined }) }).toStrictEqual({ timeout: 1 });
});

test('nearest prefers the fewest edits, and offers nothing that is far off', () => {
  expect(nearest('haeder.html', ['footer.html', 'headers.html', 'header.html'])).toBe('header.html');
  expect(nearest('nva', ['nav', 'new'])).toBe('nav');
  expect(nearest('basket', ['nav', 'footer'])).toBeUndefined();
});
