import { expect, test } from 'vitest';
import { modelText } from '../../src/ml/model-file.js';
import { csvOf, jams, recipeOf, trained } from '../ml/jams.js';
import { clustered, needsNats } from './support.js';

needsNats();

test('event records, in files and as JSON, are scored as predict scores them, published, and collected once', async () => {
  const cluster = await clustered({ flags: ['--partitions', '1'] });
  const { place } = cluster;
  place.write('a.model', modelText((await trained(recipeOf({}, 'grade'), jams(), { learners: ['tree'] })).model));
  // Only the file as a whole shows that its days come first.
  const records = jams(1200, 2).map((own) => ({ ...own, start: own.start.replace(/(\d+)-(\d+)-(\d+)T/, '$3/$2/$1 ') }));
  const file = place.write('jams.csv', csvOf(records).replaceAll(',', ';').replaceAll('.', ','));
  expect(await cluster.run('publish', file, '--model', 'a.model')).toMatchObject({
    stdout: 'jams.csv: sent 1,200 records\n',
    stderr: expect.stringContaining('cluster work --model FILE'),
  });
  await cluster.work('--model', 'a.model');
  await cluster.send('atrwatch.records', { id: 'lacking', lanes: 2 });
  await cluster.send('atrwatch.records', { id: 'direct', lat: 40.7, lanes: 3, weather: 'Rain' });
  await cluster.collected();

  const { streams } = await cluster.manager();
  const published = await streams.getMessage('atrwatch_predictions', { last_by_subj: 'atrwatch.predictions' });
  const direct = { record: 'direct', prediction: 'long' };
  expect(published.json()).toMatchObject({ model: 'jams (grade)', file: null, predictions: [direct] });
  await cluster.send('atrwatch.predictions', (await streams.getMessage('atrwatch_predictions', { seq: 1 })).data);
  await cluster.send('atrwatch.predictions', published.data);
  await cluster.collected();

  const expected = await place.json('model', 'predict', 'a.model', file);
  expect(await place.json('model', 'predictions', '--all')).toMatchObject([...expected, direct]);
  expect(await cluster.json('status', '--dead')).toMatchObject([{ reason: expect.stringContaining('weather') }]);
  expect((await place.json('files')).map((entry) => entry.file)).toEqual([
    'cluster atrwatch',
    file,
    'atrwatch.records',
  ]);
});
