import type { Profile } from '../../../analytics/record-profile/profile.js';
import { profileFile } from '../../../app/models.js';
import type { PROFILE_OPTIONS } from '../../../app/options/model.js';
import { statOf } from '../../../formats/find-files.js';
import { COLUMN_FIELDS, profilePage, profileText } from '../../../render/models/profile.js';
import type { Canvas } from '../../../render/text.js';
import { UsageError } from '../../../util/errors.js';
import type { Action } from '../../command.js';
import { dataLines, objectText } from '../../output/formats.js';
import { logger, warn } from '../../output/terminal.js';
import { type OutputFormat, output, outputFormat } from './io.js';

function linesOf(profile: Profile, format: OutputFormat, canvas: Canvas): Iterable<string> {
  if (format === 'html') return [profilePage(profile)];
  if (format === 'csv') return dataLines(format, COLUMN_FIELDS, profile.columns);
  return format === 'table' ? profileText(profile, canvas) : [objectText(format, profile)];
}

export const run: Action<typeof PROFILE_OPTIONS> = async ({ options, words: [path = ''] }) => {
  const { out, variant } = options;
  if (statOf(path)?.isDirectory()) throw new UsageError(`${path} is a folder; give model profile one file`);
  if (variant !== undefined && options.recipe === undefined) throw new UsageError('--variant needs --recipe');
  const format = outputFormat(options, [path, options.recipe]);
  const profile = await profileFile(path, options, logger);
  await output(out, (canvas) => linesOf(profile, format, canvas));
  for (const warning of profile.warnings) warn(`${path}: ${warning}`);
  return 0;
};
