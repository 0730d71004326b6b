// The limit: the table with no engine at all, and the fastest way that we know to escape it.

const SPECIAL = /["&'<>]/g;

function entity(code) {
  if (code === 38) return '&amp;';
  if (code === 60) return '&lt;';
  if (code === 62) return '&gt;';
  return code === 34 ? '&quot;' : '&#39;';
}

function escaped(text) {
  if (!SPECIAL.test(text)) return text;
  let result = '';
  let from = 0;
  do {
    const at = SPECIAL.lastIndex - 1;
    result += text.slice(from, at) + entity(text.charCodeAt(at));
    from = at + 1;
  } while (SPECIAL.test(text));
  return result + text.slice(from);
}

export function handWrittenTable({ title, rows }) {
  let page = `<h1>${escaped(title)}</h1>\n<table>\n`;
  for (let index = 0; index < rows.length; index++) {
    const { id, name, email, firm, note } = rows[index];
    page += `<tr><td>${id}</td><td>${escaped(name)}</td><td>${escaped(email)}</td><td>${escaped(firm)}</td><td>${escaped(note)}</td></tr>\n`;
  }
  return `${page}</table>\n`;
}
