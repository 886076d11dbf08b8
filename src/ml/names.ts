/** Apart from the learners themselves, so that the command line can list them without loading them. */
export const LEARNER_NAMES = ['linear', 'logistic', 'svm', 'bayes', 'tree', 'forest', 'boosting'] as const;
export type LearnerName = (typeof LEARNER_NAMES)[number];
