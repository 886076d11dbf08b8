import type { Learner } from './learner.js';
import { bayes } from './learners/bayes.js';
import { boosting } from './learners/boosting.js';
import { forest } from './learners/forest.js';
import { linear } from './learners/linear.js';
import { logistic } from './learners/logistic.js';
import { svm } from './learners/svm.js';
import { tree } from './learners/tree.js';
import type { LearnerName } from './names.js';

export const LEARNERS: Readonly<Record<LearnerName, Learner>> = {
  linear,
  logistic,
  svm,
  bayes,
  tree,
  forest,
  boosting,
};
