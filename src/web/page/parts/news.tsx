import { useEffect } from 'preact/hooks';
import { counted } from '../../../util/text.js';
import { useCell } from '../cell.js';
import { kindText } from '../format.js';
import { news } from '../live.js';
import { address, incidentPath } from '../router.js';
import { StateLabel } from './symbols.js';

const clear = () => news.set({ latest: [], total: 0 });

/** What has just opened. It stays until the operator closes it or moves on, as they may have looked away. */
export function News() {
  const { latest, total } = useCell(news);
  useEffect(clear, [useCell(address).pathname]);
  return (
    <div role="status" aria-label="New incidents">
      {total > 0 && (
        <div class="news">
          <header>
            <a href="/incidents">{counted(total, 'new incident')}</a>
            <button type="button" class="quiet" onClick={clear}>
              Close
            </button>
          </header>
          {latest.map(({ id, severity, kind, station }) => (
            <a key={id} href={incidentPath(id)}>
              <StateLabel state={severity} /> {kindText(kind)} at {station}
            </a>
          ))}
        </div>
      )}
    </div>
  );
}
