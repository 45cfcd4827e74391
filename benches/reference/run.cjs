// Runs one job from standard input on the reference, and prints its answers and timings as JSON.
const fs = require('node:fs');
const vm = require('node:vm');
const navi = require('@chainner/navi');

/** @typedef {import('@chainner/navi').Scope} Scope */
/** @typedef {import('@chainner/navi').Type} Type */
/** @typedef {{ source: string, parameters: string[], arguments: string[] }} Case */

/** @type {{ programs?: string[], definitions: string, cases: Case[], operands: string[], offers: string[], inputs: string[], timed: boolean }} */
const job = JSON.parse(fs.readFileSync(0, 'utf8'));

/** @param {string} text */
const parse = (text) => navi.parseExpression(new navi.SourceDocument(text, 'text'));

/** @param {string} text @returns {Scope} */
function load(text) {
  const builder = new navi.ScopeBuilder('definitions', navi.globalScope);
  navi.parseDefinitions(new navi.SourceDocument(text, 'definitions')).forEach((it) => builder.add(it));
  return builder.createScope();
}

/** Keeps each result, so that no work can be optimised away. @type {unknown} */
let kept;

/**
 * Nanoseconds a run, as `timing.rs` takes them: the best of five batches, after warming up.
 * @param {() => unknown} work @param {number} batchNanos @returns {number}
 */
function time(work, batchNanos) {
  /** @param {number} runs */
  const batch = (runs) => {
    const start = process.hrtime.bigint();
    for (let run = 0; run < runs; run++) kept = work();
    return Number(process.hrtime.bigint() - start);
  };
  if (!job.timed) return 0;
  let runs = 1;
  while (batch(runs) < batchNanos) runs *= 2;
  return Math.min(...Array.from({ length: 5 }, () => batch(runs))) / runs;
}

/** @param {string} program */
function answer(program) {
  try {
    const evaluate = () => navi.evaluate(parse(program), navi.globalScope).toString();
    return { type: vm.runInNewContext('evaluate()', { evaluate }, { timeout: 2000 }) };
  } catch (error) {
    return { error: String(/** @type {Error} */ (error).message) };
  }
}

function compare() {
  const scope = load(job.definitions);
  /** @param {string} text @returns {Type} */
  const evaluate = (text) => navi.evaluate(parse(text), scope);

  // As on our side, a run is handed its inputs. Making their scope is left out of the time.
  const cases = job.cases.map((it) => {
    const builder = new navi.ScopeBuilder('inputs', scope);
    it.parameters.forEach((name) => builder.add(new navi.ParameterDefinition(name, navi.AnyType.instance)));
    const [inputs, expression] = [builder.createScope(), parse(it.source)];
    const values = it.arguments.map(evaluate);
    return () => {
      it.parameters.forEach((name, at) => inputs.assignParameter(name, values[at]));
      return navi.evaluate(expression, inputs);
    };
  });
  time(() => cases.map((run) => run()), 2e8);

  const operands = job.operands.map(evaluate);
  /** @type {((a: Type, b: Type) => unknown)[]} */
  const operations = [navi.union, navi.intersect, navi.without, navi.isSubsetOf];
  /** @param {(a: Type, b: Type) => unknown} operation */
  const onAllPairs = (operation) => () => {
    for (const a of operands) for (const b of operands) kept = operation(a, b);
  };
  const [offers, inputs] = [job.offers.map(evaluate), job.inputs.map(evaluate)];
  const suggest = () => offers.map((offer) => inputs.filter((it) => !navi.isDisjointWith(offer, it)).length);
  return {
    node: process.version,
    caseAnswers: cases.map((run) => run().toString()),
    setAnswers: operations.map((it) => operands.flatMap((a) => operands.map((b) => String(it(a, b))))),
    suggestions: suggest(),
    nanos: [
      ...cases.map((run) => time(run, 1e6)),
      ...operations.map((it) => time(onAllPairs(it), 5e7)),
      time(() => load(job.definitions), 5e8),
      time(suggest, 5e7),
    ],
  };
}

process.stdout.write(JSON.stringify(job.programs ? job.programs.map(answer) : compare()));
