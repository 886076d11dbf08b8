import { learner } from '../learner.js';
import { ELASTIC_NET, elasticNet, logisticLoss, softmaxLoss } from '../linear/elastic-net.js';

export const logistic = learner({
  tasks: ['classification'],
  ...ELASTIC_NET,
  fit: (examples, settings) => elasticNet(examples, examples.classes > 2 ? softmaxLoss : logisticLoss, settings),
});
