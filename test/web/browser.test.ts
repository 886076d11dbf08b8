import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { csvOf, jams } from '../ml/jams.js';
import { pageOn } from '../support/browsing.js';
import { ROOT, until, workplace } from '../support/command.js';
import { hookReceiver } from '../support/receivers.js';
import { deadMonday, pastWeeks, serving, traffic } from '../support/serving.js';
import { state } from '../support/state.js';
import { during } from '../support/traffic.js';
import { modelFlags } from './served-models.js';

const SAMPLE = `${ROOT}fixtures/sample`;

test('a dropped file brings its incident without a reload, and the operator opens the station and acknowledges it', async () => {
  const place = workplace();
  await place.json('replay', `${SAMPLE}/counts.csv.gz`, `${SAMPLE}/drop/2024-04-15-ordinary.csv`);
  const server = await serving(place, ['watch', 'inbox', '--serve']);
  const { page, seen, button } = await pageOn(server);
  await page.goto('/');
  await page.getByText('Live', { exact: true }).waitFor();
  await page.locator('.land').first().waitFor({ state: 'attached' });

  place.drop('inbox/closure.csv', readFileSync(`${SAMPLE}/drop/2024-04-16-closure.csv`));
  const isClosure = { hasText: /Drop in traffic.*16 Apr 2024/ };
  await page.getByRole('status', { name: 'New incidents' }).getByText('Drop in traffic at 900001-NB').waitFor();
  await page.getByRole('region', { name: 'Live feed: files' }).getByText('closure.csv').waitFor();
  await page
    .getByRole('listitem')
    .filter(isClosure)
    .getByRole('link', { name: /900001-NB/ })
    .click();

  await page.getByRole('img', { name: 'The average week' }).waitFor();
  await page.getByText('Forecast, 80% interval').waitFor();
  await page.getByRole('listitem').filter(isClosure).getByRole('button', { name: 'Acknowledge' }).click();
  await button('✓ Acknowledged').waitFor();
  const stored = await place.json('incidents', '--station', '900001-NB', '--since', '2024-04-16');
  expect(stored).toMatchObject([{ kind: 'drop', feedback: 'acknowledged' }]);

  await button('All').click();
  await page.getByText('Vehicles per day').waitFor();
  await button('Day').click();
  await page.getByText('Vehicles per 15 minutes').waitFor();
  await page.locator('.plot').press('ArrowLeft');
  await page.waitForURL('**/stations/900001-NB?since=2024-04-15T12:00&until=2024-04-16T12:00');
  const { x, y, width } = await page.locator('.u-over').boundingBox();
  await page.mouse.move(x + width / 2, y + 50);
  await page.getByText(/16 Apr 2024, 00:00|15 Apr 2024, 23:45/).waitFor();
  await page.mouse.down();
  await page.mouse.move(x + 0.75 * width, y + 50, { steps: 3 });
  await page.mouse.up();
  await page.waitForURL('**?since=2024-04-16&until=2024-04-16T06:00');
  const [download] = await Promise.all([page.waitForEvent('download'), page.getByText('This period as CSV').click()]);
  expect(
    readFileSync(await download.path(), 'utf8')
      .trim()
      .split('\n'),
  ).toHaveLength(1 + 6 * 4);
  expect(seen).toEqual({ errors: [], elsewhere: [], loads: 1 });
});

test('on a phone, behind a token: files are dragged in and previewed, and odd names stay text in every view', async () => {
  const [place, token, name] = [workplace(), 'a-token-of-some-length', '<img src=x onerror=alert(1)> 1/2'];
  const server = await serving(place, ['serve'], { ATRWATCH_TOKEN: token });
  const phone = { viewport: { width: 360, height: 740 }, colorScheme: 'dark' };
  const { page, seen, button } = await pageOn(server, {
    ...phone,
    httpCredentials: { username: 'me', password: token },
  });
  const fits = async () => expect(await page.evaluate('document.documentElement.scrollWidth'), page.url()).toBe(360);
  const drag = (text) =>
    page.evaluate((content) => {
      const dataTransfer = new DataTransfer();
      dataTransfer.items.add(new File([content], '<b>counts.csv'));
      document.body.dispatchEvent(new DragEvent('drop', { dataTransfer, bubbles: true, cancelable: true }));
    }, text);

  await page.goto('/');
  await page.getByText('There are no counts yet').waitFor();
  await drag(pastWeeks(name));
  await button('Add 840 counts').waitFor();
  expect(await place.json('files')).toEqual([]);
  await fits();
  await button('Add as history').click();
  await page.getByText('840 history').waitFor();
  await drag(`${deadMonday(name, 15)}${name},yesterday,5,60\n`);
  await button('Add 24 counts').click();
  await page
    .getByText(/Added 24 counts.*Details/)
    .getByRole('link')
    .click();
  await page.getByRole('region', { name: 'Rejected rows' }).getByText(`${name},yesterday`).waitFor();
  await fits();

  await page.keyboard.press('/');
  await page.keyboard.type('onerror');
  await page.getByRole('option', { name }).waitFor();
  await page.keyboard.press('Enter');
  await page.getByRole('img', { name: 'Vehicles a day' }).waitFor();
  await fits();
  await page.getByRole('link', { name: 'Dead counter' }).press('Enter');
  // A note that is written while a button's deed is on its way is neither wiped nor left unsent.
  const held = [];
  await page.route('**/ack', (route) => held.push(route));
  await button('Acknowledge').click();
  await page.getByLabel('What was found or done').fill(name);
  await page.keyboard.press('Enter');
  await page.getByRole('region', { name: 'Notes' }).getByRole('listitem').getByText(name).waitFor();
  await page.getByLabel('What was found or done').fill('More');
  await (await until(() => held[0])).continue();
  await button('✓ Acknowledged').waitFor();
  expect(await page.getByLabel('What was found or done').inputValue()).toBe('More');
  await button('Dismiss').press('Space');
  await button('✓ Dismissed').waitFor();
  await button('Exclude the period').click();
  await button('✓ Excluded').waitFor();
  await button('Real but unusual').click();
  await button('✓ Real but unusual').waitFor();
  await fits();

  for (const path of ['/', '/stations', '/incidents?show=all']) {
    await page.goto(path);
    await page.getByRole('link', { name }).first().waitFor();
    await fits();
  }
  expect(await page.locator('main img').count()).toBe(0);
  expect(seen).toMatchObject({ errors: [], elsewhere: [] });
});

test('the map uses the tiles that it is given and leads to a station, and the page outlives its server', async () => {
  const [place, tiles] = [workplace(), await hookReceiver()];
  const own = state(place);
  await own.replay('station,timestamp,minutes,volume,lon,lat\nA,2024-01-08T08:00,15,5,-73.97,40.77\n');
  const server = await serving(place, [
    'serve',
    '--tiles',
    `${tiles.url}/{z}/{x}/{y}.png`,
    '--tiles-credit',
    '<i>Us</i>',
  ]);
  const { page, seen } = await pageOn(server);
  await page.goto('/');
  await page.getByText('<i>Us</i>').waitFor();
  await until(() => seen.elsewhere.length > 0);
  expect(seen.elsewhere[0]).toMatch(new RegExp(`^${tiles.url}/15/\\d+/\\d+.png$`));
  await page.getByRole('application', { name: /^Map/ }).click();
  await page.waitForURL('**/stations/A');
  await page.getByRole('img', { name: 'Vehicles a day' }).waitFor();
  expect(seen.errors).toEqual([]);

  await page.goto('/stations/nowhere');
  await page.getByRole('alert').getByText('No station matches "nowhere"').waitFor();
  await server.stop();
  await page.getByText('The server is out of reach').waitFor();
  await own.replay(
    traffic('nowhere', '2024-01-01', 3, (rows) => during(rows, '2024-01-03T09:00', '2024-01-03T15:00', () => 0)),
  );
  await serving(place, ['serve', '--port', `${server.port}`]);
  await page.getByRole('heading', { name: /^nowhere/ }).waitFor();
  expect(await page.getByText('The server is out of reach').count()).toBe(0);
  // With no history there is no band, so the chart shows what the incident expected.
  await page.getByText('Expected in it, on average').waitFor();
});

const MARKUP = '<img src=x onerror=alert(1)>';

test('on a phone, one picks a model, uploads records, and sees predictions, metrics and a map', async () => {
  const place = workplace();
  const server = await serving(place, ['watch', 'inbox', '--serve', ...(await modelFlags(place, 'delay', 'grade'))]);
  const { page, seen, button } = await pageOn(server, { viewport: { width: 360, height: 740 }, colorScheme: 'dark' });
  const rows = page.locator('.predicted tbody tr');
  await page.goto('/');
  await page.getByRole('link', { name: 'Predictions' }).press('Enter');
  await page.getByText('This model has had none yet').waitFor();
  place.drop('inbox/live.csv', csvOf(jams(3, 5)));
  await page.getByRole('heading', { name: '3 predictions from the watched folder, by jams' }).waitFor();
  expect(await rows.first().innerText()).toContain('J-5-2');

  const records = jams(120, 2).map((jam, at) => (at === 0 ? { ...jam, id: MARKUP, lat: 0, lon: 0 } : jam));
  records[70] = { ...records[70], delay: 99 };
  const path = place.write('new.csv', csvOf(records));
  await page.locator('input[type=file]').setInputFiles(path);
  const card = page.getByRole('region', { name: /^new\.csv/ });
  const { rmse } = await place.json('model', 'evaluate', 'delay.model', path);
  await card.locator('.tile', { hasText: 'RMSE' }).getByText(rmse.toFixed(3), { exact: true }).waitFor();
  await page.getByText('Not on the map: 1 record with no place.').waitFor();
  await page.locator('.land').first().waitFor({ state: 'attached' });
  expect(await rows.first().innerText()).toContain(MARKUP);
  await page.getByLabel('Order').selectOption('Worst miss first');
  await rows.first().getByText('J-2-70').waitFor();

  await page.getByRole('combobox', { name: 'Model' }).selectOption('grade');
  await card.getByText('Accuracy', { exact: true }).waitFor();
  const said = await place.json('model', 'predict', 'grade.model', path);
  const long = said.filter(({ prediction }) => prediction === 'long').length;
  const drawing = () =>
    page.locator('.map canvas').evaluate((canvas) => (canvas as never as { toDataURL() }).toDataURL());
  const before = await drawing();
  await button(`long (${long})`).press('Space');
  await page.getByText(`1–50 of ${120 - long}`).waitFor();
  await page.waitForURL(/\/predictions\?order=wrong&model=grade&hide=\d$/);
  await expect.poll(drawing).not.toBe(before);
  expect(await page.evaluate('document.documentElement.scrollWidth')).toBe(360);

  const [download] = await Promise.all([page.waitForEvent('download'), button('Download all as CSV').press('Enter')]);
  const csv = await place.run('model', 'predict', 'grade.model', 'new.csv', '--format', 'csv');
  expect([download.suggestedFilename(), readFileSync(await download.path(), 'utf8')]).toEqual([
    'new-predictions.csv',
    csv.stdout,
  ]);
  expect(seen).toEqual({ errors: [], elsewhere: [], loads: 1 });

  // A file that is dropped here is scored, and not offered as counts.
  await page.evaluate(`{
    const dataTransfer = new DataTransfer();
    dataTransfer.items.add(new File(['lanes,lat\\n1,40\\n'], 'lacking.csv'));
    dispatchEvent(new DragEvent('drop', { dataTransfer }));
  }`);
  await page.getByRole('alert').getByText('It lacks the column "weather"').waitFor();
  await page.goto('/predictions?model=gone');
  await page.getByText('This server has no model called gone').waitFor();

  await server.stop();
  await page.goto(`${(await serving(place, ['serve', '--port', `${server.port}`])).url}/predictions`);
  await page.getByText('This server has no model', { exact: true }).waitFor();
  await page.getByRole('heading', { name: '3 predictions from the watched folder, by jams' }).waitFor();
});
