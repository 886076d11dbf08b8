import { useEffect, useRef, useState } from 'preact/hooks';
import { messageOf } from '../../../util/errors.js';
import { counted } from '../../../util/text.js';
import { apiUrl, type Inspection, refresh, type Upload, upload } from '../api.js';
import { sentence, sizeText } from '../format.js';
import type { Query } from '../router.js';
import { navigate } from '../router.js';
import { Signal } from '../signal.js';
import { Card, Notice, Progress } from './common.js';
import { Hints } from './hints.js';
import { Preview } from './preview.js';

/** The files that have been picked or dropped, each with a unique key. */
export const picked = new Signal<readonly { key: number; file: File }[]>([]);

let keys = 0;
export function pick(files: Iterable<File>): void {
  picked.set([...picked.value, ...[...files].map((file) => ({ key: ++keys, file }))]);
}

/** Set by a view that handles dropped files itself. */
export const dropHandler = new Signal<{ readonly hint: string; onDrop(files: FileList): void } | undefined>(undefined);

/** A file may be dropped on any view. Otherwise the browser would leave the page to show it. */
export function DropAnywhere() {
  const [isOver, setOver] = useState(false);
  useEffect(() => {
    const listener = (event: DragEvent) => {
      if (!event.dataTransfer?.types.includes('Files')) return;
      event.preventDefault();
      setOver(event.type === 'dragover' || (event.type === 'dragleave' && event.relatedTarget !== null));
      if (event.type !== 'drop') return;
      if (dropHandler.value) return dropHandler.value.onDrop(event.dataTransfer.files);
      pick(event.dataTransfer.files);
      if (location.pathname !== '/files') navigate('/files');
    };
    for (const type of ['dragover', 'dragleave', 'drop'] as const) addEventListener(type, listener);
  }, []);
  const hint = dropHandler.value?.hint ?? 'Drop to preview. Nothing is stored until you say so.';
  return isOver ? <div class="dropping">{hint}</div> : null;
}

interface Props {
  readonly file: File;
  readonly maxBytes: number;
  onAdded(): void;
  onClose(): void;
}

/** Previews a file, uploads it when the user confirms, and shows the result. */
export function UploadCard({ file, maxBytes, onAdded, onClose }: Props) {
  const [hints, setHints] = useState<Query>({});
  const [state, setState] = useState<{
    share?: number;
    inspection?: Inspection | undefined;
    result?: Upload;
    error?: string;
  }>({});
  const request = useRef<XMLHttpRequest | undefined>(undefined);
  const { share, inspection, result, error } = state;

  const post = <T,>(path: string, query: Query, preview: Inspection | undefined, done: (body: T) => void) => {
    request.current?.abort();
    request.current = new XMLHttpRequest();
    const onProgress = (share: number) => setState({ share, inspection: preview });
    onProgress(0);
    upload<T>(request.current, apiUrl(path, { name: file.name, ...hints, ...query }), file, onProgress).then(
      done,
      (thrown) => setState({ inspection: preview, error: messageOf(thrown) }),
    );
  };
  useEffect(() => {
    if (file.size > maxBytes)
      setState({ error: `it is larger than ${sizeText(maxBytes)}. Gzip it, or drop it into the watched folder` });
    else post<Inspection>('/inspect', {}, undefined, (body) => setState({ inspection: body }));
  }, [hints]);
  const add = (history: boolean) => () =>
    post<Upload>('/counts', { history }, inspection, (body) => {
      setState({ result: body });
      onAdded();
      refresh();
    });
  // Once all of it has been sent, the server ingests it whatever happens here.
  const isCommitted = inspection !== undefined && share === 1;
  const close = () => {
    request.current?.abort();
    onClose();
  };

  const isReady = inspection?.status === 'readable' && share === undefined;
  const buttons = (
    <div class="actions">
      {isReady && (
        <>
          <button type="button" class="primary" onClick={add(false)}>
            Add {counted(inspection.counts, 'count')}
          </button>
          <button type="button" title="Nothing in it is judged" onClick={add(true)}>
            Add as history
          </button>
        </>
      )}
      <button type="button" disabled={isCommitted} onClick={close}>
        {result ? 'Close' : 'Cancel'}
      </button>
    </div>
  );
  return (
    <Card title={`${file.name} (${sizeText(file.size)})`} aside={buttons}>
      <div class="inset" aria-live="polite">
        {share !== undefined && <Progress share={share}>{inspection ? 'Storing and judging…' : 'Reading…'}</Progress>}
        {error && <Notice tone="bad">{sentence(error)}</Notice>}
        {result && (
          <Notice tone="good">
            Added {result.text}. <a href={`/files/${result.file.id}`}>Details</a>
          </Notice>
        )}
        {result?.notes.map((note) => (
          <Notice key={note}>{sentence(note)}</Notice>
        ))}
        {inspection && <Preview inspection={inspection} />}
        {!result && file.size <= maxBytes && (
          <details hidden={inspection !== undefined && share !== undefined}>
            <summary>Misread? Say how to read it</summary>
            <Hints onChange={setHints} />
          </details>
        )}
      </div>
    </Card>
  );
}
