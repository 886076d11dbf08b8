import { expect, test } from 'vitest';
import { parseMoment } from '../../src/domain/time.js';
import { DEFAULT_SETTINGS, tallyOf, Verdict } from '../../src/domain/verdict.js';
import { networkTable } from '../../src/render/report-text.js';
import { verdictNotes } from '../../src/render/verdict-notes.js';

function station(verdicts, id = 'A') {
  const byCode = [];
  for (const [name, amount] of Object.entries(verdicts)) byCode[Verdict[name]] = amount;
  return {
    id,
    name: 'EXAMPLE AVENUE, West 73rd Street to West 74th Street',
    cutoff: parseMoment('2024'),
    tally: tallyOf(byCode),
  };
}

const said = (verdicts, sigma = 2) => verdictNotes([station(verdicts)], { ...DEFAULT_SETTINGS, sigma }).join('\n');

test('verdicts on enough history need no note', () => {
  expect(said({ history: 900, normal: 95, anomaly: 5 })).toBe('');
});

test('unscored counts are reported with their causes and the remedy', () => {
  expect(said({ normal: 10, noHistory: 60, otherInterval: 29, thinSlot: 1 })).toMatch(
    /^90 of the 100 counts to judge \(90%\) are unscored.*60 have no history before 2024-01-01; 29 have history only at another interval.*1 has fewer than 2 samples.*--from/,
  );
});

test('verdicts on few samples are reported with their false-alarm rate', () => {
  const verdicts = { normal: 999, anomaly: 1, normalOnFew: 500, normalOnTwo: 300, anomalyOnTwo: 200 };
  expect(said(verdicts)).toMatch(
    /^1,000 of the 2,000 verdicts \(50%\) rest on fewer than 8.*500 \(25%\) on only two.*11% to 35%.*200 of the 201 anomalies \(over 99%\)/,
  );
  expect(said(verdicts, 3)).not.toContain('35%');
});

test.each(['34512-NB', '34512-NB@1052297_199785'])(
  'the table for %s fits 80 columns and still names the street',
  (id) => {
    const lines = networkTable(
      [station({ history: 1e6, normal: 5 }, id)],
      { order: 'station', all: false },
      { width: 80, bold: String, dim: String },
    );
    expect(Math.max(...lines.map(({ length }) => length))).toBeLessThanOrEqual(80);
    expect(lines.join('\n')).toContain('EXAMPLE AVENUE');
  },
);
