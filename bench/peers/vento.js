import vento from 'ventojs';

export const syntax = {
  escaped: ({ code }) => `{{ ${code} }}`,
  raw: ({ code }) => `{{ ${code} |> safe }}`,
  if: ({ code, body, otherwise }) => `{{ if ${code} }}${body}${otherwise ? `{{ else }}${otherwise}` : ''}{{ /if }}`,
  each: ({ item, code, body }) => `{{ for ${item} of ${code} }}${body}{{ /for }}`,
  include: ({ name, code = '' }) => `{{ include "${name}" ${code} }}`,
};

export function create({ partials }) {
  const sources = new Map(partials);
  const includes = { resolve: (_from, name) => name, load: async (name) => ({ source: sources.get(name) }) };
  const environment = vento({ autoescape: true, autoDataVarname: false, includes });
  return (source) => {
    const template = environment.compile(source);
    return async (data) => (await template(data)).content;
  };
}
