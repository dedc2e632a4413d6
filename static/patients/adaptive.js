// The choice of instruments/adaptive.py, repeated here so that a test goes on with no connection.
// The server replays every test and has the last word; a browser test holds the two together.

const sum = (numbers) => numbers.reduce((total, one) => total + one, 0);

function atOrAbove({ a, b }, theta) {
  return [1, ...b.map((cut) => 0.5 * (1 + Math.tanh(0.5 * a * (theta - cut)))), 0];
}

const chance = (above, k) => Math.max(above[k] - above[k + 1], 1e-300);

function information(item, theta) {
  const above = atOrAbove(item, theta);
  return sum(above.slice(1).map((next, k) => chance(above, k) * (item.a * (1 - above[k] - next)) ** 2));
}

function estimate({ grid, prior }, answered, answers) {
  const logs = grid.map((theta, i) => Math.log(prior[i]) + sum(answered.map(
    (item) => Math.log(chance(atOrAbove(item, theta), item.category[answers[item.key]])),
  )));
  const highest = Math.max(...logs);
  const weights = logs.map((log) => Math.exp(log - highest));
  const moment = (power) => sum(weights.map((w, i) => w * grid[i] ** power)) / sum(weights);
  return [moment(1), Math.sqrt(Math.max(moment(2) - moment(1) ** 2, 0))];
}

// `answers` holds the items asked so far, with null for a skip. Null means that the test is over.
export function nextItem(bank, answers) {
  const answered = bank.items.filter((item) => (answers[item.key] ?? null) !== null);
  const [theta, error] = estimate(bank, answered, answers);
  if (answered.length >= bank.most || (answered.length >= bank.fewest && error < bank.error)) return null;
  let best = { key: null, worth: -1 };
  for (const item of bank.items.filter(({ key }) => !(key in answers))) {
    const worth = Math.round(information(item, theta) * 1e9);
    if (worth > best.worth) best = { key: item.key, worth };
  }
  return best.key;
}
