import { counted, grouped } from '../../../util/text.js';
import type { ModelRow } from '../api.js';
import { Card } from '../parts/states.js';
import { ScoreSheet } from './scores.js';

const FEATURES_SHOWN = 6;

export function AboutModel({ model }: { model: ModelRow }) {
  const { title, trainRows, testRows, columns, target } = model;
  const leading = model.importance.filter(({ share }) => share >= 0.005).slice(0, FEATURES_SHOWN);
  return (
    <Card
      title={`How ${title} did in training`}
      aside={<small>{`Trained on ${counted(trainRows, 'record')}, and tested on ${grouped(testRows)} others`}</small>}
    >
      <div class="inset">
        <ScoreSheet scores={model.best} of={model} />
        {leading.length > 0 && (
          <p>
            <b>It leans most on</b>{' '}
            {leading.map(({ feature, share }) => `${feature} (${Math.round(100 * share)}%)`).join(', ')}.
          </p>
        )}
        <p>
          <b>A file needs the columns</b> {columns.join(', ')}. With {target} too, the model is measured on it.
        </p>
      </div>
    </Card>
  );
}
