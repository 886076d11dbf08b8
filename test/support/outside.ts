import { existsSync } from 'node:fs';
import { resolve } from 'node:path';
import { beforeEach } from 'vitest';
import { ROOT } from './command.js';

/** Set by `.ci/run`: a test that lacks a program or the npm registry fails, and is not skipped. */
const RUNS_ALL = process.env.ATRWATCH_TEST_ALL === '1';

export const realData = (path = '') => resolve(ROOT, '../shared/data', path);

const skipFile = (reason) => beforeEach(({ skip }) => skip(reason));

/** Outside CI, skips the file's tests unless they have what they need. */
export function needs(isThere, reason) {
  if (!isThere && !RUNS_ALL) skipFile(reason);
}

/** The real files are not in the repository, so even CI may lack them. */
export function needsRealData() {
  if (!existsSync(realData())) skipFile('the real count files are not in ../shared/data');
}

/** Multiplies the runs of the property tests, for a longer search than every test run can afford. */
export const EFFORT = Number(process.env.ATRWATCH_TEST_EFFORT ?? 1);
