// Writes, renders, and closes nothing. The process has to stay for each step, and then end by itself.
import 'fake-indexeddb/auto';
import * as stowlit from '../../../dist/index.mjs';

const { cachier, options } = JSON.parse(process.argv[2]);
const Kind = Reflect.get(stowlit, cachier);
const create = () => stowlit.Engine.create(new Kind(options));
try {
  await create().register([{ name: 'home', content: 'sum ${1 + 1}' }], false, true);
  console.log(await create().render('home'));
} catch (error) {
  console.log(error.code);
  await create()
    .render('home')
    .catch((again) => console.log(again.code));
}
