import { type FileRow, type RejectRow, useApi } from '../api.js';
import { Ago, Await, Card, Empty, Notice, Tile } from '../components/common.js';
import { FileStatus } from '../components/feed.js';
import { REJECT_COLUMNS } from '../components/preview.js';
import { PAGE, Pager, Table } from '../components/table.js';
import { baseName, capitalised, datesText, numberText, sentence, sizeText } from '../format.js';
import { useQuery, useTitle } from '../router.js';

const MEANINGS = {
  counts: 'new to the state',
  anomalies: 'when it was taken',
  repeated: 'known already',
  corrected: 'replaced a volume',
  blank: 'missing, not zero',
  rejected: 'could not be read',
} as const;

function Rejects({ id }: { id: number }) {
  const [{ offset }] = useQuery();
  const rows = useApi<RejectRow[]>(`/files/${id}/rejects`, { offset, limit: PAGE });
  return (
    <Card title="Rejected rows">
      <Await on={rows}>
        {(data) =>
          data.length > 0 ? <Table columns={REJECT_COLUMNS} rows={data} /> : <Empty title="No row was rejected" />
        }
      </Await>
      <Pager total={rows.total} />
    </Card>
  );
}

export function FileView({ id }: { id: string }) {
  const loaded = useApi<FileRow>(`/files/${encodeURIComponent(id)}`);
  useTitle(loaded.data ? baseName(loaded.data.file) : 'File');
  return (
    <Await on={loaded}>
      {(file) => (
        <>
          <div class="heading">
            <div>
              <h1>
                {baseName(file.file)} <FileStatus file={file} />
              </h1>
              <span>
                {[file.file, file.bytes && sizeText(file.bytes), file.layout, datesText(file.first, file.last)].map(
                  (fact) => (fact ? `${fact} · ` : ''),
                )}
                <Ago instant={file.seenAt} />
              </span>
            </div>
          </div>
          {file.reason && <Notice tone={file.status === 'refused' ? 'bad' : 'info'}>{sentence(file.reason)}</Notice>}
          {file.warning && <Notice tone="warn">{sentence(file.warning)}</Notice>}
          {file.status === 'accepted' && (
            <div class="tiles">
              {Object.entries(MEANINGS).map(([field, meaning]) => (
                <Tile key={field} label={capitalised(field)} value={numberText(file[field as keyof typeof MEANINGS])}>
                  {meaning}
                </Tile>
              ))}
            </div>
          )}
          {(file.status === 'accepted' || file.rejected > 0) && <Rejects id={file.id} />}
        </>
      )}
    </Await>
  );
}
