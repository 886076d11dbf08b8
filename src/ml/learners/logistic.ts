import { learner } from '../learner.js';
import { ELASTIC_NET, elasticNet } from '../linear/elastic-net.js';
import { logisticLoss, softmaxLoss } from '../linear/losses.js';

export const logistic = learner({
  tasks: ['classification'],
  ...ELASTIC_NET,
  fit: (examples, settings) => elasticNet(examples, examples.classes > 2 ? softmaxLoss : logisticLoss, settings),
});
