import { createHash } from 'node:crypto';
import { basename } from 'node:path';
import { InputError } from '../errors.js';
import { isNotInput } from '../find-files.js';
import { LIMITS } from '../limits.js';
import { type Content, headOf, seekableOf } from './content.js';
import { gunzipped } from './gzip.js';
import type { Member } from './zip.js';

export const MAGIC = { gzip: ['\x1f\x8b'], zip: ['PK\x03\x04', 'PK\x05\x06'], parquet: ['PAR1\x15', 'PAR1\x19'] };

export const beginsWith = (head: Buffer, magic: string) => head.toString('latin1', 0, magic.length) === magic;

export const within = (outer: string, inner: string) => (outer === '' ? inner : `${outer}/${inner}`);

/** A file in a gzip or zip, known by its unpacked bytes. */
export interface MemberHash extends Pick<Content, 'part'> {
  readonly position: string;
  readonly sha256: string;
}

/** The files of a zip that are to be read, each with its name there. */
export function contentsOfZip(zip: Content, members: readonly Member[]): { name: string; content: Content }[] {
  const { unpacking } = zip;
  return members
    .map((member, at) => ({ ...member, position: `${zip.position ?? ''}/${at}` }))
    .filter(({ name }) => !name.startsWith('__MACOSX/') && !isNotInput(basename(name)))
    .filter(({ position }) => !unpacking?.skipped.has(position))
    .sort((a, b) => (unpacking?.isOldestFirst ? a.modified - b.modified : 0))
    .map(({ name, position, chunks }) => ({
      name,
      content: {
        path: within(zip.path, name),
        part: within(zip.part, name),
        containers: [...zip.containers, 'zip'],
        position,
        unpacking,
        chunks,
      },
    }));
}

/** The same content, which leaves its hash behind once it has been read to its end. That spares unpacking it again. */
export function hashing(content: Content): Content {
  const { unpacking, containers, position = '' } = content;
  if (!unpacking || containers.length === 0) return content;
  async function* chunks(hashes: Map<string, string>) {
    const hash = createHash('sha256');
    for await (const chunk of content.chunks()) {
      hash.update(chunk);
      yield chunk;
    }
    hashes.set(position, hash.digest('hex'));
  }
  const { hashes } = unpacking;
  return { ...content, chunks: () => (hashes.has(position) ? content.chunks() : chunks(hashes)) };
}

const DOCUMENT_MARKS = ['xl/workbook.xml', '[Content_Types].xml', 'mimetype'];

/** What is packed in some content, at any depth. A workbook is one file, and a plain file has no members. */
export async function memberHashes(content: Content): Promise<MemberHash[]> {
  if (content.containers.length > LIMITS.nesting) return [];
  const head = await headOf(content, 4);
  const begins = (magic: string) => beginsWith(head, magic);
  if (MAGIC.gzip.some(begins)) return memberHashes(gunzipped(content));
  if (MAGIC.zip.some(begins)) {
    const members = await (await import('./zip.js')).membersOf(await seekableOf(content));
    if (!members.some(({ name }) => DOCUMENT_MARKS.includes(name))) {
      const found: MemberHash[] = [];
      for (const { name, content: inner } of contentsOfZip(content, members))
        try {
          found.push(...(await memberHashes(inner)));
        } catch (error) {
          if (error instanceof InputError) error.message = `${name}: ${error.message}`;
          throw error;
        }
      return found;
    }
  }
  const { unpacking, containers, part, position = '' } = content;
  if (!unpacking || containers.length === 0) return [];
  if (!unpacking.hashes.has(position)) for await (const _ of hashing(content).chunks());
  return [{ part, position, sha256: unpacking.hashes.get(position)! }];
}
