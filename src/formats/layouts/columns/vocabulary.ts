// What the words of a heading say about its column. English first, then what open-data portals often have.

import { LRUCache } from 'lru-cache';

export const wordSet = (words: string) => new Set(words.trim().split(/\s+/));

const VOLUME =
  wordSet(`volume volumes vol count counts flow flows traffic vehicles vehicle veh vehs value values vph qty
  quantity passages bikes bicycles cyclists pedestrians peds debit comptage anz anzahl kfz fahrzeuge menge verkehrsstarke zahlwert
  intensidad intensiteit aantal volumen conteo antall antal trafikkmengde maara flusso conteggio transiti veicoli vehiculos
  vehicules veiculos contagem liczba pocet`);
const TOTAL = wordSet(
  'total totals tot sum combined both gesamt summe totale totaal totalt insgesamt yhteensa razem celkem',
);
const CLASS =
  wordSet(`car cars truck trucks bus buses heavy light hgv hgvs lgv lgvs hv lv van vans motorcycle motorcycles
  class cls axle axles short medium long pkw lkw less above under over`);
const LANE = wordSet('lane ln l channel chan ch detector det loop sensor spur voie carril');
const STREET =
  wordSet(`st street rd road ave av avenue blvd boulevard dr drive hwy highway pkwy parkway way bridge tunnel
  trail path sq square strasse str rue calle`);
const TIME = wordSet(`date time timestamp datetime ts day start begin from period interval hour minutes when datum zeit
  uhrzeit zeitpunkt zeitstempel heure horodatage fecha hora data ora tijd epoch dato tid`);
const END = wordSet('end ending ended ends to until stop finish fin bis ende eind hasta');
const METADATA = wordSet(`created updated update modified exported export loaded load installed install installation
  published processed received inserted dispo`);
const ID = wordSet('id ids identifier identifiant code no nr num number ref uuid guid');
const PLACE = wordSet(`station site segment counter sensor detector device location loc link centreline centerline atr
  zahlstelle messstelle standort compteur arc estacion meetpunt telpunt intersection junction`);

/** Any one of these makes a column something other than a count, whatever else its heading says. */
const MEASURE = wordSet(`speed speeds spd mph kph kmh kmph occupancy occ occupation status % percent percentage pct avg
  average temperature aadt adt aawt cumulative rolling factor ratio vitesse geschwindigkeit velocidad
  geschw vavg vmed velocita velocidade snelheid hastighet hastighed nopeus ocupacion carga pcu pce phf niederschlag belegung etat headway humidity precipitation latitude longitude easting northing °`);

/** These do so only where the heading has no other word: "Snow Hill" may well be a counter. */
const CONTEXT =
  wordSet(`temp tmp tmax tmin prcp precip rain rainfall snow snowfall snwd wind awnd gust cloud clouds weather
  condition conditions pressure visibility dew dewpoint sun sunshine daylight holiday holidays weekday weekend dow day
  week month year yr hour hr minute minutes season quality flag flags valid validity error errors ok state observed
  samples sample points lanes length gap density battery voltage volt signal index idx row unnamed seq sequence version
  lat lon lng x y note notes comment comments remark remarks description source unit units type mode method interval
  duration freeway district region timezone tz offset utc imputed estimated qc wetter temperatur meteo
  mean median mittel rh th percentile wochentag weekdag ukedag veckodag`);
const FILLER = wordSet(`all main of the is in at air road surface max min high low h c f k mm cm m km s v deg name data
  depth level point per number no num # direction dir lane hourly daily`);

/** How a column marks a bad count: by a no, by a yes, by any number but zero, or only by a word such as `error`. */
export type StatusKind = 'valid' | 'invalid' | 'error code' | 'status';

const VALID = wordSet('valid validity good ok usable observed gultig gueltig valide validite valido valida geldig');
const INVALID =
  wordSet(`invalid bad fault faulty error err failed suspect missing malfunction estimated imputed interpolated
  ungultig ungueltig fehler fehlerhaft storung ausfall invalide erreur panne invalido errore ongeldig fout storing`);
const STATUS =
  wordSet(`status state quality flag flags qc qa health zustand qualitat etat statut qualite estado calidad stato
  qualita kwaliteit`);
/** What a status column's heading may call the count or its counter. */
const SUBJECT =
  wordSet(`is has data count counts volume vol flow value record row reading measurement detector sensor counter
  device loop station site code indicator % percent pct of de du la del daten messwert zahlung detektor comptage compteur
  capteur donnee donnees mesure debit dato datos`);

const DIRECTIONS = new Map(
  Object.entries({
    NB: 'nb north northbound n',
    SB: 'sb south southbound s',
    EB: 'eb east eastbound e',
    WB: 'wb west westbound w',
    NEB: 'neb ne northeastbound',
    NWB: 'nwb nw northwestbound',
    SEB: 'seb se southeastbound',
    SWB: 'swb sw southwestbound',
    IN: 'in inbound',
    OUT: 'out outbound',
  }).flatMap(([direction, words]) => words.split(' ').map((word) => [word, direction] as const)),
);

export type Words = readonly string[];

const splitWords = (heading: string): Words =>
  heading
    .normalize('NFKD')
    .replace(/\p{M}/gu, '')
    .replace(/(\p{Ll})(\p{Lu})/gu, '$1 $2')
    .toLowerCase()
    .replaceAll('ß', 'ss')
    .replaceAll('km/h', 'kmh')
    .match(/\p{L}+|\d+|[%#°]/gu) ?? [];

/** Each layout asks about each heading, and a feed's files all have the same ones. */
const knownWords = new LRUCache<string, Words>({
  maxSize: 10_000,
  sizeCalculation: (_, heading) => heading.length + 20,
  memoMethod: splitWords,
});

/** `Débit horaire`, `volume_15min` and `TotalFlow` are each two or three words, in lower case and without accents. */
export const wordsOf = (heading: string): Words => knownWords.memo(heading);

const anyOf = (set: ReadonlySet<string>) => (words: Words) => words.some((word) => set.has(word));
const isNumber = (word: string) => /^\d+$/.test(word);

export const hasVolumeWord = anyOf(VOLUME);
/** Words for a volume that, beside classes of vehicle, are one more class. */
export const hasNonMotorWord = anyOf(wordSet('bikes bicycles cyclists pedestrians peds'));
export const hasTotalWord = anyOf(TOTAL);
export const hasTimeWord = anyOf(TIME);
export const hasEndWord = anyOf(END);
export const hasMetadataWord = anyOf(METADATA);
export const hasPlaceWord = anyOf(PLACE);
export const hasUtcWord = anyOf(wordSet('utc gmt'));
export const hasStreetWord = anyOf(STREET);

/** A class of vehicle, or a range of speeds or lengths such as `21-25`. */
export const isClassOrBin = (heading: string): boolean =>
  anyOf(CLASS)(wordsOf(heading)) || /^\s*\d+\s*(-\s*\d+|\+)\s*$/.test(heading);

/** `Tue` or `Tuesday 3/12`. */
export const isWeekday = (text: string): boolean =>
  /^\s*(mon|tues?|wed(nes)?|thu(rs)?|fri|sat(ur)?|sun)(day)?\b[\s\d/.,-]*$/i.test(text);

const WEEKDAYS = ['mon', 'tues?', 'wed(nes)?', 'thu(rs)?', 'fri', 'sat(ur)?', 'sun'].map(
  (name) => new RegExp(`\\b${name}(day)?\\b`, 'i'),
);

/** From 0 for Monday, if a text names just one. */
export function weekdayIn(text: string): number | undefined {
  const [only, another] = [...WEEKDAYS.keys()].filter((weekday) => WEEKDAYS[weekday]!.test(text));
  return another === undefined ? only : undefined;
}

export const isIdHeading = (words: Words): boolean =>
  (ID.has(words.at(-1) ?? '') || /^id(entifiant)?$/.test(words[0] ?? '')) && !/^(vehicles?|veh)$/.test(words[0]!);

/** A speed, a share or a reading of the weather. "Speed Street" is a street. */
export const isMeasureHeading = (words: Words): boolean =>
  words.some((word, at) => MEASURE.has(word) && !STREET.has(words[at + 1] ?? ''));

export const withoutSubject = (words: Words): Words => words.filter((word) => !SUBJECT.has(word));

/** If a heading is that of a status column: its kind, and the words that name what it is about, unless that is the row's count. */
export function statusHeading(words: Words): { kind: StatusKind; subject: Words } | undefined {
  const isStatusWord = (word: string) => VALID.has(word) || INVALID.has(word) || STATUS.has(word);
  if (!words.some(isStatusWord)) return undefined;
  const invalid = words.includes('code') ? 'error code' : 'invalid';
  const kind = anyOf(INVALID)(words) ? invalid : anyOf(VALID)(words) ? 'valid' : 'status';
  return { kind, subject: withoutSubject(words).filter((word) => !isStatusWord(word)) };
}

/** "Tulsa OK" and "Bad Tölz" may be counters, and "Observed Volume" is one. */
const isStatusHeading = (words: Words): boolean =>
  (statusHeading(words)?.subject.length === 0 && !hasVolumeWord(words)) ||
  /^(invalid|validity|faulty|qc|imputed|gultig|ungultig|fehler|valide|invalide|statut|estado)$/.test(
    words.at(-1) ?? '',
  );

/** Whether the column tells of a count's circumstances, and is neither a count nor a station. */
export const isContextHeading = (words: Words): boolean =>
  isMeasureHeading(words) ||
  isStatusHeading(words) ||
  (anyOf(CONTEXT)(words) &&
    words.every(
      (word) =>
        CONTEXT.has(word) || FILLER.has(word) || isNumber(word) || (VOLUME.has(word) && /mean|median/.test(`${words}`)),
    )) ||
  /^(flag|quality|error|valid|type)$/.test(words.at(-1) ?? '');

export const withoutTotal = (words: Words): Words => words.filter((word) => !TOTAL.has(word));

export const directionOf = (word: string): string | undefined => DIRECTIONS.get(word);

const TURNS = new Map(
  Object.entries({
    left: 'l lt left leftturn',
    thru: 't th thru through straight ahead',
    right: 'r rt right rightturn',
    uturn: 'u ut uturn',
  }).flatMap(([turn, words]) => words.split(' ').map((word) => [word, turn] as const)),
);

export const turnOf = (word: string): string | undefined => TURNS.get(word);

/** `NBL` and `NBLT` are northbound and left. */
function movementWords(word: string): Words {
  const turn = /^[nsew]b/.test(word) ? turnOf(word.slice(2)) : undefined;
  return turn ? [word.slice(0, 2), turn] : [word];
}

/** The words that tell one count column from another: `Lane 1 Flow (Veh/5 Minutes)` is lane 1. */
export const keywordsOf = (heading: string): Words =>
  wordsOf(heading.replace(/[([][^)\]]*(veh|min|hour|\/h)[^)\]]*[)\]]|\d+[ _-]?min\w*/gi, ''))
    .flatMap(movementWords)
    .filter(
      (word) =>
        !VOLUME.has(word) &&
        !TOTAL.has(word) &&
        !/^(of|per|all|number|hourly|daily|horaire|carriageway|motor)$/.test(word),
    );

/** `NB`, `Lane 2` or `Trucks`: a part of some site, which the heading alone does not name. */
export const isPartOnly = (keywords: Words): boolean =>
  keywords.every(
    (word, at) =>
      DIRECTIONS.has(word) ||
      LANE.has(word) ||
      CLASS.has(word) ||
      /^(\d\d?|dir|direction|bound|left|thru|through|straight|right|u?turn|[lru]t)$/.test(word) ||
      (word.length === 1 && (at > 0 || keywords[1] === 'turn')),
  );

export const isLaneName = (keywords: Words): boolean =>
  /^(lane|ln|l)$/.test(keywords[0] ?? '') && keywords.length === 2;
