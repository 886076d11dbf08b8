import { mkdirSync } from 'node:fs';
import { expect, onTestFinished, test } from 'vitest';
import { folderEvents } from '../../src/sources/watched-folder/folder-events.js';
import { until } from '../support/command.js';
import { scratch } from '../support/scratch.js';

test.each(['.inbox', 'inbox.tmp'])(
  'a folder called %s sends events, though a file so named is ignored',
  async (name) => {
    const { path, drop } = scratch();
    mkdirSync(path(name));
    const events = [];
    // No rescan finds anything, so only an event can.
    const options = { stateFolder: path('state'), poll: false, onRescan: () => [], warn() {} };
    const subscription = folderEvents(path(name), options).subscribe((event) => events.push(event));
    onTestFinished(() => subscription.unsubscribe());
    await until(() => events.length > 0);
    drop(`${name}/.hidden.csv`, 'a');
    drop(`${name}/a.csv`, 'a');
    await until(() => events.length > 1);
    expect(events.slice(0, 2)).toEqual([{ kind: 'ready' }, { kind: 'file', path: path(name, 'a.csv') }]);
  },
);
