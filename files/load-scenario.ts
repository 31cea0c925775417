// Reads a scenario file: its shape is in scenario.ts, and the checks between its keys are in scenario-checks.ts.
import { checkValue, readDocument } from './document.js';
import { type Scenario, type ScenarioInput, scenarioSchema } from './scenario.js';
import { faultsOf } from './scenario-checks.js';

const MAX_SCENARIO_BYTES = 3e6;
/** Checking stops at this many, since each suggestion searches every camera's name. */
const MAX_FAULTS = 20;

const checkedScenarioSchema = scenarioSchema.transform((scenario, context): Scenario => {
  let count = 0;
  for (const [path, message] of faultsOf(scenario)) {
    context.issues.push({ code: 'custom', path, message, input: scenario });
    if (++count === MAX_FAULTS) break;
  }
  return scenario;
});

export function readScenario(path: string): Scenario {
  return readDocument(path, checkedScenarioSchema, MAX_SCENARIO_BYTES);
}

/** A checked scenario from a value shaped like a scenario file. `where` starts each error. */
export function createScenario(settings: ScenarioInput, where = 'the scenario'): Scenario {
  return checkValue(settings, checkedScenarioSchema, where);
}
