import type { WeatherEffect } from '../../domain/weather.js';
import { type Table, tableOf } from './table.js';

export const WEATHER_REMARK = 'Daily volume beside a dry day of 15 °C, ± two standard deviations.';

export const weatherTable = (effects: readonly WeatherEffect[]): Table =>
  tableOf('What weather does', effects, [
    ['Weather', 'text', ({ weather }) => weather],
    ['Working day', 'change', ({ workingDay }) => workingDay?.percent],
    ['Working ±', 'decimal', ({ workingDay }) => workingDay?.margin],
    ['Day off', 'change', ({ dayOff }) => dayOff?.percent],
    ['Day off ±', 'decimal', ({ dayOff }) => dayOff?.margin],
    ['Like days seen', 'whole', ({ days }) => days],
  ]);
