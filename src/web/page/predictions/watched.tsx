import { useMemo } from 'preact/hooks';
import { counted, grouped } from '../../../util/text.js';
import { type ModelRow, type Overview, type StoredPrediction, useApi } from '../api.js';
import { Await } from '../parts/states.js';
import { Listing } from './listing.js';

const LATEST = 1000;

/** The watcher's latest predictions by a model; or where the server has none, by whichever scored last. */
export function Watched({ model, overview }: { model: ModelRow | undefined; overview: Overview }) {
  const loaded = useApi<StoredPrediction[]>('/predictions', { model: model?.name, limit: LATEST });
  const { data, total } = loaded;
  const rows = useMemo(() => data?.filter(({ sha256 }) => sha256 === data[0]!.sha256) ?? [], [data]);
  const amount =
    rows.length < total
      ? `The latest ${grouped(rows.length)} of ${grouped(total)} predictions`
      : counted(total, 'prediction');
  return (
    <Await on={loaded}>
      {() =>
        rows.length > 0 ? (
          <Listing
            key={rows[0]!.sha256}
            rows={rows}
            model={model}
            title={`${amount} from the watched folder, by ${rows[0]!.model}`}
            order="Latest first"
            tiles={overview.tiles}
          />
        ) : (
          model &&
          overview.watched && (
            <small>
              Records dropped into {overview.watched} are scored too, and appear here. This model has had none yet.
            </small>
          )
        )
      }
    </Await>
  );
}
