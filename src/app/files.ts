import type { ReadStore } from '../store/store.js';

type Repositories = Pick<ReadStore, 'files'>;

export const listFiles = ({ files }: Repositories) => files.list();

/** The rows and cells that were left out, of every file. */
export const listRejects = ({ files }: Repositories) => files.rejectsOf(files.finishedIds());

/** Every volume that was replaced. */
export const listCorrections = ({ files }: Repositories) => files.correctionsOf(files.finishedIds());

/** The counts of each hour that the clocks repeated. */
export const listSecondPasses = ({ files }: Repositories) => files.secondPassesOf(files.finishedIds());
