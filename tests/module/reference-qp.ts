// One step as a dense quadratic programme in doubles, solved by Goldfarb and Idnani's dual method. It shares
// nothing with the module: no stages, no modes, no warm start. `kktError` checks an answer on its own terms.

function vector(length, valueAt) {
  const values = [];
  for (let index = 0; index < length; index++) values.push(valueAt(index));
  return values;
}

function dot(a, b) {
  let sum = 0;
  for (let index = 0; index < a.length; index++) sum += a[index] * b[index];
  return sum;
}

/** Gives a function that solves `matrix`·x = b, by Cholesky's method. */
function solverFor(matrix) {
  const size = matrix.length;
  const lower = [];
  for (let row = 0; row < size; row++) {
    lower.push([]);
    for (let column = 0; column <= row; column++) {
      const rest = matrix[row][column] - dot(lower[row], lower[column]);
      lower[row].push(column === row ? Math.sqrt(rest) : rest / lower[column][column]);
    }
  }
  return (b) => {
    const x = [];
    for (let row = 0; row < size; row++) x.push((b[row] - dot(x, lower[row])) / lower[row][row]);
    for (let row = size - 1; row >= 0; row--) {
      x[row] /= lower[row][row];
      for (let above = 0; above < row; above++) x[above] -= lower[row][above] * x[row];
    }
    return x;
  };
}

/** The slope of J / (2·effort) in each input, by flying the inputs and summing over the neighbours. */
function gradientAt({ step: h, horizon, weights, normalize, delta, deltaRate, alpha, neighbours }, inputs) {
  const share = normalize ? 1 / Math.max(neighbours.length, 1) : 1;
  const gradient = [...inputs];
  let gained = 0;
  let rate = deltaRate;
  for (let stage = 0; stage < horizon; stage++) {
    gained += h * rate + (h * h * inputs[stage]) / 2;
    rate += h * inputs[stage];
    const isLast = stage === horizon - 1;
    let distance = 0;
    for (const plan of neighbours) distance += gained + (delta - alpha - plan[stage]);
    const bySync = ((isLast ? weights.terminalSync : weights.sync) * share * distance) / weights.effort;
    const byPace = ((isLast ? weights.terminalPace : weights.pace) * rate) / weights.effort;
    for (let input = 0; input <= stage; input++)
      gradient[input] += bySync * h * h * (stage - input + 0.5) + byPace * h;
  }
  return gradient;
}

function hessianOf(step) {
  const { horizon, neighbours } = step;
  const flat = vector(horizon, () => 0);
  const centred = { ...step, delta: 0, deltaRate: 0, alpha: 0, neighbours: neighbours.map(() => flat) };
  return vector(horizon, (input) => gradientAt(centred, flat.with(input, 1)));
}

/** Each limit as normal·u ≤ most. It ties two rates together: `ends`, where 0 is the given one. */
function limitsOf({ step: h, horizon, limits, deltaRate }) {
  const stages = vector(horizon, (stage) =>
    [1, -1].flatMap((sign) => [
      {
        normal: vector(horizon, (input) => (input === stage ? sign : 0)),
        most: limits.maxAccel,
        ends: [stage, stage + 1],
      },
      {
        normal: vector(horizon, (input) => (input <= stage ? sign : 0)),
        most: (sign * ((sign > 0 ? limits.maxRate : limits.minRate) - 1 - deltaRate)) / h,
        ends: [0, stage + 1],
      },
    ]),
  );
  return [].concat(...stages);
}

const rootOf = (parent, node) => (parent[node] === undefined ? node : rootOf(parent, parent[node]));

/** Normals are linearly dependent exactly when their ties close a loop, so this needs no tolerance. */
function dependsOn(active, limit) {
  const parent = [];
  for (const { ends } of active) parent[rootOf(parent, ends[1])] = rootOf(parent, ends[0]);
  return rootOf(parent, limit.ends[0]) === rootOf(parent, limit.ends[1]);
}

const excessOf = (limit, inputs) => dot(limit.normal, inputs) - limit.most;

function mostBroken(limits, inputs) {
  const excesses = limits.map((limit) => excessOf(limit, inputs));
  return limits[excesses.indexOf(Math.max(...excesses))];
}

/** Splits a move into the multipliers' share, and a rest that changes the active limits by `excesses` alone. */
function project(move, active, excesses = []) {
  const gram = active.map((row) => active.map((column) => dot(row.normal, column.response)));
  const relief = solverFor(gram)(active.map((row, at) => dot(row.normal, move) - (excesses[at] ?? 0)));
  const rest = [...move];
  for (const [index, { response }] of active.entries()) {
    for (let at = 0; at < rest.length; at++) rest[at] -= relief[index] * response[at];
  }
  return { relief, move: rest };
}

/** A step of Newton's method, which takes off the rounding that a far unconstrained optimum leaves. */
function refine(step, solve, { inputs, active }) {
  const excesses = active.map((limit) => excessOf(limit, inputs));
  const { relief, move } = project(solve(residualOf(step, inputs, active)), active, excesses);
  for (const [at, row] of active.entries()) row.multiplier -= relief[at];
  for (const at of inputs.keys()) inputs[at] -= move[at];
}

/** Raises the multiplier of a broken limit until it holds, dropping those whose multipliers reach zero. */
function enforce(limit, active, inputs) {
  limit.multiplier = 0;
  for (;;) {
    const { relief, move } = project(limit.response, active);
    const isDependent = dependsOn(active, limit);
    const full = isDependent ? Infinity : excessOf(limit, inputs) / dot(limit.normal, move);
    // A dependent normal is a sum of active ones, each taken 1, 0 or −1 times.
    const least = isDependent ? 0.5 : 0;
    const partials = active.map(({ multiplier }, at) =>
      relief[at] > least ? multiplier / relief[at] : Infinity,
    );
    const length = Math.min(full, ...partials);
    if (!Number.isFinite(length)) throw new Error("the limits contradict each other");
    for (const [at, row] of active.entries()) row.multiplier -= length * relief[at];
    if (!isDependent) for (const at of inputs.keys()) inputs[at] -= length * move[at];
    limit.multiplier += length;
    if (length === full) return active.push(limit);
    active.splice(partials.indexOf(length), 1);
  }
}

/** Gives `inputs`, and the `active` limits with their multipliers. */
export function solveExactly(step) {
  const solve = solverFor(hessianOf(step));
  const rest = vector(step.horizon, () => 0);
  const inputs = solve(gradientAt(step, rest)).map((value) => -value);
  const limits = limitsOf(step);
  const active = [];
  for (let round = 0; round < 100 * step.horizon; round++) {
    let worst = mostBroken(limits, inputs);
    if (active.length > 0 && excessOf(worst, inputs) < 1e-3) {
      refine(step, solve, { inputs, active });
      worst = mostBroken(limits, inputs);
    }
    if (excessOf(worst, inputs) < 1e-8) break;
    worst.response ??= solve(worst.normal);
    if (!active.includes(worst)) enforce(worst, active, inputs);
  }
  return { inputs, active, limits };
}

function residualOf(step, inputs, active) {
  const residual = gradientAt(step, inputs);
  for (const { normal, multiplier } of active) {
    for (let at = 0; at < residual.length; at++) residual[at] += multiplier * normal[at];
  }
  return residual;
}

/** The largest breach of the optimality conditions, in 1/s. The curvature is at least 1 in every direction. */
export function kktError(step, { inputs, active, limits }) {
  return Math.max(
    Math.hypot(...residualOf(step, inputs, active)),
    ...limits.map((limit) => excessOf(limit, inputs)),
    ...active.flatMap((limit) => [-limit.multiplier, Math.abs(excessOf(limit, inputs))]),
  );
}
