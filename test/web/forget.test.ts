import { expect, test } from 'vitest';
import { workplace } from '../support/command.js';
import { normalTuesday, serving } from '../support/serving.js';

test('an upload is forgotten by its number, alone, and not at the request of another web page', async () => {
  const server = await serving(workplace());
  const upload = async () => (await server.post('/api/counts?name=tuesday.csv', normalTuesday('A'))).json.file.id;
  const [first, second] = [await upload(), await upload()];
  const forget = (id, headers = {}) => server.post(`/api/files/${id}/forget`, undefined, headers);

  expect((await forget(second, { 'sec-fetch-site': 'cross-site' })).status).toBe(403);
  expect((await forget(second)).json).toMatchObject({ id: second, stillHeldBy: first, stationsGone: 0 });
  expect(await server.get('/api/stations')).toMatchObject([{ station: 'A', counts: 24 }]);
  expect([(await forget(second)).status, (await forget(99)).status]).toEqual([400, 404]);
  expect((await forget(first)).json).toMatchObject({ counts: 24, stillHeldBy: null, stationsGone: 1 });
  expect(await server.get('/api/stations')).toEqual([]);
});
