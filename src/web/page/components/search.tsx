import { useEffect, useMemo, useRef, useState } from 'preact/hooks';
import { searchStations } from '../../../domain/station-search.js';
import type { MapStation } from '../api.js';
import { nameBeside } from '../format.js';
import { navigate, stationPath } from '../router.js';
import { StateIcon } from './symbols.js';

const SHOWN = 8;

/** By the same words as on the command line. */
function matching(stations: readonly MapStation[], text: string): MapStation[] {
  const searchable = stations.map((row) => ({ id: row[0], name: row[1], area: row[2], direction: '', row }));
  const found = searchStations(searchable, text).map(({ row }) => row);
  // An id that is half typed is no word yet.
  return found.length > 0 ? found : stations.filter(([id]) => id.toLowerCase().startsWith(text.trim().toLowerCase()));
}

export function Search({ stations }: { stations: readonly MapStation[] }) {
  const [text, setText] = useState('');
  const [chosen, setChosen] = useState(0);
  const input = useRef<HTMLInputElement>(null);
  const isOpen = text.trim() !== '';
  const found = useMemo(() => (isOpen ? matching(stations, text).slice(0, SHOWN) : []), [stations, text]);

  useEffect(() => {
    const focus = (event: KeyboardEvent) => {
      if (event.key !== '/' || (event.target as Element).matches('input, textarea, select')) return;
      event.preventDefault();
      input.current?.focus();
    };
    addEventListener('keydown', focus);
    return () => removeEventListener('keydown', focus);
  }, []);

  const open = (station: MapStation | undefined) => {
    if (!station) return;
    setText('');
    navigate(stationPath(station[0]));
  };
  const onKeyDown = (event: KeyboardEvent) => {
    const step = { ArrowDown: 1, ArrowUp: -1 }[event.key];
    if (step && found.length > 0) setChosen((chosen + step + found.length) % found.length);
    else if (event.key === 'Enter') open(found[chosen]);
    else if (event.key === 'Escape') setText('');
    else return;
    event.preventDefault();
  };

  return (
    <search class="search">
      <input
        ref={input}
        type="text"
        role="combobox"
        aria-label="Find a station"
        aria-expanded={isOpen}
        aria-controls="found"
        aria-activedescendant={found[chosen] && `found-${chosen}`}
        autocomplete="off"
        spellcheck={false}
        placeholder="Find a station"
        value={text}
        onInput={({ currentTarget }) => {
          setText(currentTarget.value);
          setChosen(0);
        }}
        onKeyDown={onKeyDown}
      />
      {!isOpen && <kbd>/</kbd>}
      <div id="found" role="listbox" aria-label="Stations" hidden={!isOpen}>
        {found.map((station, at) => (
          <div
            key={station[0]}
            id={`found-${at}`}
            role="option"
            tabIndex={-1}
            aria-selected={at === chosen}
            onMouseDown={(event) => {
              event.preventDefault();
              open(station);
            }}
          >
            <StateIcon state={station[5]} />
            <b>{station[0]}</b> <span>{nameBeside(station[0], station[1])}</span>
          </div>
        ))}
        {found.length === 0 && <p>No station matches. Try fewer words.</p>}
      </div>
    </search>
  );
}
