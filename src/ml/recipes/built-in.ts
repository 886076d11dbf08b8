import accidentSeverity from './accident-severity.json' with { type: 'json' };
import congestionDelay from './congestion-delay.json' with { type: 'json' };
import crashType from './crash-type.json' with { type: 'json' };
import flightDelay from './flight-delay.json' with { type: 'json' };

export const BUILT_IN_RECIPES: readonly {
  readonly name: string;
  readonly description: string;
  readonly variants?: object;
}[] = [congestionDelay, crashType, accidentSeverity, flightDelay];
