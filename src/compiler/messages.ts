export const NOT_A_TAG = 'html is a tag: write html`…`. To print a trusted string as it is, use raw().';

export const TOO_DEEP = 'This nests too deeply to compile. Move some of it into a partial or a helper.';
