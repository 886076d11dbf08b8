import { useQuery } from '../router.js';

// Each is tied to a parameter of the URL.

interface Field {
  readonly label: string;
  readonly name: string;
}

export const Options = ({ choices }: { choices: readonly (readonly [value: string, text: string])[] }) =>
  choices.map(([value, text]) => (
    <option key={value} value={value}>
      {text}
    </option>
  ));

export function SelectFilter({ label, name, choices }: Field & { choices: Readonly<Record<string, string>> }) {
  const [query, change] = useQuery();
  return (
    <label>
      {label}
      <select value={query[name] ?? ''} onChange={({ currentTarget }) => change({ [name]: currentTarget.value })}>
        <Options choices={Object.entries(choices)} />
      </select>
    </label>
  );
}

export function TextFilter({ label, name, hint }: Field & { hint: string }) {
  const [query, change] = useQuery();
  return (
    <label class="grows">
      {label}
      <input
        type="search"
        placeholder={hint}
        value={query[name] ?? ''}
        onInput={({ currentTarget }) => change({ [name]: currentTarget.value })}
      />
    </label>
  );
}

export function Day({ label, name }: Field) {
  const [query, change] = useQuery();
  return (
    <label>
      {label}
      <input
        type="date"
        min="1900-01-01"
        max="2999-12-31"
        value={query[name] ?? ''}
        // A year that is half typed is not yet a date.
        onChange={({ currentTarget }) => currentTarget.validity.valid && change({ [name]: currentTarget.value })}
      />
    </label>
  );
}
