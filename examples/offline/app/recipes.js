// Amounts are for four.
export const recipes = [
  {
    id: 'soup',
    name: 'Red lentil soup',
    about: 'Thick, bright with lemon, and made from what keeps.',
    minutes: 35,
    hue: 18,
    ingredients: [
      [250, 'g', 'red lentils'],
      [1, '', 'onion, chopped'],
      [2, '', 'carrots, grated'],
      [2, 'tsp', 'ground cumin'],
      [1200, 'ml', 'stock'],
      [1, '', 'lemon'],
    ],
    steps: [
      'Soften the onion and carrots in a little oil, for about eight minutes.',
      'Stir in the cumin, then the rinsed lentils and the stock.',
      'Simmer for twenty minutes, until the lentils fall apart.',
      'Blend half of it. Add salt and lemon juice to taste.',
    ],
  },
  {
    id: 'pasta',
    name: 'Pasta with peas & mint',
    about: 'The sauce is ready before the water boils.',
    minutes: 15,
    hue: 132,
    ingredients: [
      [400, 'g', 'short pasta'],
      [300, 'g', 'frozen peas'],
      [60, 'g', 'hard cheese, grated'],
      [3, 'tbsp', 'olive oil'],
      [1, 'bunch', 'mint'],
    ],
    steps: [
      'Boil the pasta in salted water, with the peas for the last three minutes.',
      'Keep a cup of the water, and drain.',
      'Toss with the oil, the cheese and enough of the water to make it glossy.',
      'Tear the mint over it.',
    ],
  },
  {
    id: 'crumble',
    name: 'Plum crumble',
    about: 'Sharp fruit under a crisp lid of oats.',
    minutes: 50,
    hue: 322,
    ingredients: [
      [700, 'g', 'plums, stoned'],
      [120, 'g', 'flour'],
      [60, 'g', 'oats'],
      [100, 'g', 'cold butter'],
      [90, 'g', 'brown sugar'],
      [0.5, 'tsp', 'cinnamon'],
    ],
    steps: [
      'Heat the oven to 190 °C. Lay the plums in a dish with a third of the sugar.',
      'Rub the butter into the flour, then mix in all that is left.',
      'Scatter it over the fruit, and bake for thirty-five minutes.',
    ],
  },
];
