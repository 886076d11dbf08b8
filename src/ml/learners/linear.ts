import { learner } from '../learner.js';
import { ELASTIC_NET, elasticNet } from '../linear/elastic-net.js';
import { squaredLoss } from '../linear/losses.js';

export const linear = learner({
  tasks: ['regression'],
  ...ELASTIC_NET,
  fit: (examples, settings) => elasticNet(examples, squaredLoss, settings),
});
