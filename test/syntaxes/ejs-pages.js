// Templates that have to give the same page as they do in the ejs package.
export const data = () => ({
  title: `Tom & "Jerry" <'s>`,
  n: 3,
  zero: 0,
  no: false,
  nil: null,
  unset: undefined,
  items: ['a', '<b>', 'c'],
  user: { name: 'Ada', roles: ['admin'], greet: (who) => `hi ${who}` },
  day: new Date(0),
  money: { valueOf: () => 5, toString: () => '$5' },
  tree: { name: 'root', children: [{ name: 'leaf', children: [] }] },
  package: 'npm',
  it: 'an it',
  params: { id: 7 },
  shout: (text) => text.toUpperCase(),
  readsTitle() {
    return this.title;
  },
});

export const partials = {
  'head.ejs': '<h1><%= title %></h1>\n',
  'row.ejs': '<li><%= item %>/<%= n %></li>',
  'maybe.ejs': '<%= locals.item %>|<%= typeof item %>|<%= typeof mine %>',
  'early.ejs': 'gone<% if (no === false) return %>never',
  'replaced.ejs': 'gone<% return "<instead>" %>',
  'counter.ejs': '(<%= counted %>)<% fromPartial = counted * 2 %>',
  'changes.ejs': '<% title = "changed"; var n = n + 1 %><%= title %><%= n %>',
  'node.ejs': '<%= node.name %>[<% node.children.forEach(child => { %><%- include("node", { node: child }) %><% }) %>]',
  'user/card.ejs': '<%- include("name") %>;<%- include("../row") %>',
  'user/name.ejs': '<%= item %> beside',
  'name.ejs': 'at the root',
  'empty.ejs': '',
};

export const pages = {
  'five entities, wherever they stand':
    '<a href="<%= title %>" <%= title %>><script>"<%= title %>"</script><%- title %>',
  'values of each kind':
    '<%= zero %>|<%= no %>|<%= nil %>|<%= unset %>|<%= items %>|<%= user %>|<%= day %>|<%= NaN %>|<%= 1n %>|<%= -0 %>|<%= Symbol("s") %>',
  'raw values of each kind': '<%- zero %>|<%- no %>|<%- nil %>|<%- unset %>|<%- items %>|<%- user %>|<%- day %>',
  'valueOf and toString': '<%= money %> <%- money %>',
  'a literal is text': '<%= `<b>${n}</b>` %><%= n ? "<i>" : "" %><%= no && "x" %>',
  'text is exact': '\\ \\n \\${x} ${x} `a` "q" \'s\' \u2028 \r\n \r $& $$o </script> é 😀',
  'trimming a line end': 'a<% 1 -%>\nb<%= 2 -%>\r\nc<%- 3 -%>\rd<%# e -%>\n\nf<% 1 -%> \ng',
  'trimming blanks': 'a\n \t<%_ if (n) { _%> \t\r\n  b\n  <%_ } _%>\n\n  c <%= n _%>  d',
  'printing the delimiters': '<%% a %> <%%= b %%> <%%- c -%>\nd <%%_ e _%> \nf %%>',
  comments: '<%# it\'s "here"\n too %>a<% // line %>b<% /* block */ %>c<%= n // why %>d<%- n /* so */ %>',
  'a comment across tags': 'a<% /* %> b <%= missing %> <% */ %>c',
  'an HTML comment in code': 'a<% <!-- note --> %>b',
  semicolons: '<%= n; %><%- n ; %><% let a = 1 %><% [2].forEach(x => a += x) %><% (a++) %><% `x` %><%= a %>',
  'lines with no semicolons': '<% let a = 1\nshout("x")\nn\n++a\nif (a) a++\nelse n++\n%><%= a %>',
  'blank tags': 'a<% %>b<%= %>c<%- %>d<%_ _%>e',
  branches: '<% if (n > 5) { %>big<% } else if (n > 1) { %>some<% } else { %>few<% } %>',
  loops:
    '<% for (var i = 0; i < n; i++) { %><%= i %><% } for (const x of items) { if (x === "a") continue %><%= x %><% } %><% for (var k in user) { %><%= k %><% } while (i--) { %>.<% } do { %>!<% } while (no) %>',
  labels: '<% outer: for (const a of items) { for (;;) { %><%= a %><% continue outer } } %>',
  switch: '<% switch (n) { case 1: %>one<% break; case 3: %>three<% default: %>more<% } %>',
  try: '<% try { %>a<%= n %><%= nil.x %>b<% } catch (error) { %><%= error.name %><% } finally { %>!<% } %>',
  callbacks: '<% items.forEach(function (x, i) { if (i === 1) return %><%= x %><% }); items.map(x => { %>-<% }) %>',
  'a function that prints':
    '<% function tag(x) { %><i><%= x %></i><% return 1 } %>a<%= tag("<") %>b<%- tag(2) + tag(3) %>',
  'a function declared later': '<%= twice(2) %><% function twice(x) { return x * 2 } %>',
  'a function declared twice': '<%= f() %><% function f() { return 1 } function f() { return 2 } %>',
  'a function declared in a block': '<%= typeof f %><% if (n) { function f() { return 1 } } %><%= f() %>',
  'a function named like data': '<% [1].forEach(() => { function title() {} }) %><%= title %>',
  'a function in the data': '<%= shout(user.greet("you")) %> <%= readsTitle() %>',
  classes:
    '<% class Box { static of = x => new Box(x); #x; constructor(x) { this.#x = x } get x() { return this.#x + n } } %><%= Box.of(1).x %>',
  generators: '<% function* each() { yield* items } for (const x of each()) { %><%= x %><% } %>',
  destructuring:
    '<% const { name, roles: [role], age = n } = user; [n, zero] = [zero, n] %><%= name + role + age + n + zero %>',
  'shorthand properties': '<%- JSON.stringify({ n, items, package, [n]: no }) %>',
  'locals and typeof':
    '<%= locals.n %><%= locals.missing %><%= typeof missing %><%= "n" in locals %><%= locals["zero"] %>',
  'the keys of locals': '<%= Object.keys(locals) %>',
  'setting a key of locals': '<% locals.extra = locals.extra || "x"; locals.n = 9 %><%= extra %><%= n %>',
  'var starts from the data': '<% var title = title || "x", other = other || "y", n %><%= title %><%= other %><%= n %>',
  'var and locals are one':
    '<% var n = 4 %><%= locals.n %><% locals.n = 5 %><%= n %><% var fresh = 1 %><%= locals.fresh %>',
  'let and const hide the data': '<% const title = "mine"; let n = 0 %><%= title + n + locals.n %>',
  'assigning to the data': '<% n++; n += 2; title = "t"; nil ??= 1 %><%= n + title + nil + locals.n %>',
  'names that are never declared':
    '<% for (idx = 0; idx < n; idx++) { %><%= idx %><% } for (key in user) { %><%= key %><% } %><%= locals.idx %>',
  'names that strict mode reserves':
    '<%= package %><% var static = 1; [2].forEach(function (public) { %><%= public + static + ({ public }).public %><% }); var package = package + "!" %><%= package %>',
  'octal numbers and escapes': '<%= 010 %><%= 09 %><%= "\\101" %><%= "\\\\1" %><%= /(a)\\1/.test("aa") %>',
  delete: '<% var own = 1 %><%= delete own %><%= delete n %><%= locals.n %>',
  'names that mean more in a template literal':
    '<%= it %><%= params.id %><%= typeof html + typeof repeat + typeof nothing %>',
  globals:
    '<%= Math.max(n, 4) %><%= typeof process %><%= typeof setImmediate %><%= new Date(0).getTime() %><%= parseInt("7") %>',
  'hiding a global': '<% const Object = 1, globalThis = 2 %><%= n + Object + globalThis + Math.PI %>',
  'optional chains': '<%= user?.age?.years ?? "none" %><%= shout?.("a") %>',
  'the functions of the ejs package':
    '<% __append("<a>") %><%- escapeFn(title) %><%- items.map(escapeFn).join() %><%= __output.length %>',
  'an include sees the data': '<%- include("head") %><%- include("head.ejs", { title: "other" }) %>',
  'an include with no output': 'a<% include("head") %>b<%- include("empty") %>c',
  'an escaped include': '<%= include("head") %>',
  'an include is a string':
    '<% const text = include("head") %><%= text.length %><%- include("head").trim().toUpperCase() %>',
  'an include in a loop': '<% for (const item of items) { %><%- include("row", { item }) %><% } %>',
  'an include in a callback': '<% items.forEach(item => { %><%- include("row", { item }) %><% }) %>',
  'an include in a callback is a string':
    '<%- items.map(item => JSON.stringify(include("user/card", { item }))).join() %>',
  'an object that is reused':
    '<% const given = {}; items.forEach(item => { given.item = item %><%- include("r" + "ow", given) %><% }) %>',
  'an include does not see variables': '<% var item = 1, mine = 2 %><%- include("maybe") %>',
  'an include gets the data as it was given':
    '<% title = "new"; locals.item = 1 %><%- include("head") %><%- include("maybe") %>',
  'an include cannot change the data': '<%- include("changes") %><%= title %><%= n %>',
  'undeclared names reach an include, and come back':
    '<% for (counted = 0; counted < 2; counted++) { %><%- include("counter") %><%= fromPartial %><% } %>',
  'data is inherited, and names are found beside': '<%- include("user/card", { item: "x" }) %><%- include("name") %>',
  'a computed name': '<% for (const name of ["head", "name", "head"]) { %><%- include(name) %><% } %>',
  recursion: '<%- include("node", { node: tree }) %>',
  'return replaces the output': 'a<%- include("early") %>b<%- include("replaced") %>c',
  'a missing include that is caught': 'a<% try { %><%- include("missing") %><% } catch { %>none<% } %>b',
  'a missing include that does not run': '<% items.forEach(() => { if (no) { %><%- include("missing") %><% } }) %>ok',
  'include as a value': '<% const use = include %><%- use("head") %>',
};
