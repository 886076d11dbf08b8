import { useEffect, useRef, useState } from 'preact/hooks';
import { messageOf } from '../../../util/errors.js';
import { counted } from '../../../util/text.js';
import { apiUrl, type Inspection, type Upload } from '../api.js';
import { sentence, sizeText } from '../format.js';
import { refresh } from '../live.js';
import type { Query } from '../router.js';
import { send } from '../send.js';
import { Hints } from './hints.js';
import { Preview } from './preview.js';
import { Card, Notice, Progress } from './states.js';

interface Props {
  readonly file: File;
  /** The most bytes that the server takes. */
  readonly most: number;
  onTaken(): void;
  onClose(): void;
}

/** One file's way in: a preview, the operator's word, and what came of it. */
export function UploadCard({ file, most: max, onTaken, onClose }: Props) {
  const [hints, setHints] = useState<Query>({});
  const [state, setState] = useState<{
    share?: number;
    inspection?: Inspection | undefined;
    taken?: Upload;
    error?: string;
  }>({});
  const request = useRef<XMLHttpRequest | undefined>(undefined);
  const { share, inspection, taken, error } = state;

  const ask = <T,>(path: string, query: Query, kept: Inspection | undefined, done: (answer: T) => void) => {
    request.current?.abort();
    request.current = new XMLHttpRequest();
    const onShare = (share: number) => setState({ share, inspection: kept });
    onShare(0);
    send<T>(request.current, apiUrl(path, { name: file.name, ...hints, ...query }), file, onShare).then(
      done,
      (thrown) => setState({ inspection: kept, error: messageOf(thrown) }),
    );
  };
  useEffect(() => {
    if (file.size > max)
      setState({ error: `it is larger than ${sizeText(max)}. Gzip it, or drop it into the watched folder` });
    else ask<Inspection>('/inspect', {}, undefined, (answer) => setState({ inspection: answer }));
  }, [hints]);
  const take = (history: boolean) => () =>
    ask<Upload>('/counts', { history }, inspection, (answer) => {
      setState({ taken: answer });
      onTaken();
      refresh();
    });
  // Once all of it has been sent, the server takes it whatever happens here.
  const isPastRecall = inspection !== undefined && share === 1;
  const close = () => {
    request.current?.abort();
    onClose();
  };

  const isReady = inspection?.status === 'readable' && share === undefined;
  const buttons = (
    <div class="actions">
      {isReady && (
        <>
          <button type="button" class="primary" onClick={take(false)}>
            Add {counted(inspection.counts, 'count')}
          </button>
          <button type="button" title="Nothing in it is judged" onClick={take(true)}>
            Add as history
          </button>
        </>
      )}
      <button type="button" disabled={isPastRecall} onClick={close}>
        {taken ? 'Close' : 'Cancel'}
      </button>
    </div>
  );
  return (
    <Card title={`${file.name} (${sizeText(file.size)})`} aside={buttons}>
      <div class="inset" aria-live="polite">
        {share !== undefined && <Progress share={share}>{inspection ? 'Storing and judging…' : 'Reading…'}</Progress>}
        {error && <Notice tone="bad">{sentence(error)}</Notice>}
        {taken && (
          <Notice tone="good">
            Added {taken.text}. <a href={`/files/${taken.file.id}`}>Details</a>
          </Notice>
        )}
        {taken?.notes.map((note) => (
          <Notice key={note}>{sentence(note)}</Notice>
        ))}
        {inspection && <Preview inspection={inspection} />}
        {!taken && file.size <= max && (
          <details hidden={inspection !== undefined && share !== undefined}>
            <summary>Misread? Say how to read it</summary>
            <Hints onChange={setHints} />
          </details>
        )}
      </div>
    </Card>
  );
}
