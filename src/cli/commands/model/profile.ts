import { type Profile, profileOf } from '../../../analytics/record-profile/profile.js';
import type { PROFILE_OPTIONS } from '../../../app/options/model.js';
import type { Format } from '../../../app/options/options.js';
import { statOf } from '../../../formats/find-files.js';
import { loadRecipe } from '../../../ml/recipe/load.js';
import { usingFile } from '../../../ml/using-file.js';
import { profilePage } from '../../../render/models/html/profile-page.js';
import { COLUMN_FIELDS } from '../../../render/models/text/profile-rows.js';
import { profileText } from '../../../render/models/text/profile-text.js';
import type { Canvas } from '../../../render/text.js';
import { UsageError } from '../../../util/errors.js';
import type { Action } from '../../command.js';
import { dataLines, objectText } from '../../output/formats.js';
import { print, screen, UNSTYLED, warn } from '../../output/terminal.js';
import { checkOutput, formatFor, writeWhole } from './files.js';
import { withProgress } from './reading.js';

function linesOf(profile: Profile, format: Format | 'html', canvas: Canvas): Iterable<string> {
  if (format === 'html') return [profilePage(profile)];
  if (format === 'csv') return dataLines(format, COLUMN_FIELDS, profile.columns);
  return format === 'table' ? profileText(profile, canvas) : [objectText(format, profile)];
}

export const run: Action<typeof PROFILE_OPTIONS> = async ({ options, words: [path = ''] }) => {
  const { out, variant } = options;
  if (statOf(path)?.isDirectory()) throw new UsageError(`${path} is a folder; give model profile one file`);
  if (variant !== undefined && options.recipe === undefined) throw new UsageError('--variant needs --recipe');
  checkOutput(out, [path, options.recipe]);
  const format = out === undefined ? (options.format ?? 'table') : formatFor(out, options.format);
  const recipe = options.recipe === undefined ? undefined : await loadRecipe(options.recipe, variant);
  const profile = await usingFile(path, (file) => profileOf(withProgress(file), { ...options, recipe }));
  if (out === undefined) await print(linesOf(profile, format, screen()));
  else await writeWhole(out, (write) => write(linesOf(profile, format, UNSTYLED)));
  for (const warning of profile.warnings) warn(`${path}: ${warning}`);
  return 0;
};
