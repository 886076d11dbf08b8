import { learner } from '../learner.js';
import { ELASTIC_NET, elasticNet, squaredLoss } from '../linear/elastic-net.js';

export const linear = learner({
  tasks: ['regression'],
  ...ELASTIC_NET,
  fit: (examples, settings) => elasticNet(examples, squaredLoss, settings),
});
