// Writes the tables in core/src/locale/data/ by asking this Node's `Intl`. It takes a few minutes.
// core/src/locale/data/mod.rs describes the format.
import assert from "node:assert/strict";
import { writeFileSync } from "node:fs";

/** @typedef {Map<string, string>} Fields */

const LETTERS = [..."abcdefghijklmnopqrstuvwxyz"];
const PAIRS = LETTERS.flatMap((a) => LETTERS.map((b) => a + b));
const TRIPLES = PAIRS.flatMap((a) => LETTERS.map((b) => a + b));
const UNITS = Intl.supportedValuesOf("unit");
const SYSTEMS = Intl.supportedValuesOf("numberingSystem");
/** The quotients that CLDR names as a whole ("mph"). */
const NAMED_QUOTIENTS = [
  "kilometer-per-hour",
  "liter-per-kilometer",
  "meter-per-second",
  "mile-per-gallon",
  "mile-per-hour",
];
/** Between them, these fall in every plural category of every language. */
const PLURAL_SAMPLES = [...Array(122).keys(), 1e3, 1e6, 0.1, 0.2, 0.5, 1.1, 1.5, 10.1];
/** ICU4X lacks the plural rules of small languages, so they borrow those of one of these where they can. */
const PLURAL_MODELS = "ja en el fr es it pt pt-PT hi ar ru pl hr cs he hy".split(" ");

/** @param {string} tag */
const canonical = (tag) => new Intl.Locale(tag).toString();
/** @param {string} region */
const canonicalRegion = (region) => canonical(`und-${region}`).slice(4);

const currencyNames = new Intl.DisplayNames("en", { type: "currency", fallback: "none" });
const CURRENCIES = TRIPLES.map((code) => code.toUpperCase()).filter((code) => currencyNames.of(code));
const LANGUAGES = [...PAIRS, ...TRIPLES].filter((code) => Intl.NumberFormat.supportedLocalesOf(code).length);
const REGIONS = [...PAIRS, ...[...Array(1000).keys()].map((n) => String(n).padStart(3, "0"))].map((code) =>
  code.toUpperCase(),
);

/**
 * The tags that have data of their own. `Intl` cannot list them, but resolves each to itself.
 * @param {(tag: string) => string} resolve
 */
function availableLocales(resolve) {
  const regionNames = new Intl.DisplayNames("en", { type: "region", fallback: "none" });
  const regions = REGIONS.filter((region) => regionNames.of(region));
  const scripts = new Set(
    [...LANGUAGES, "zh-TW", "ff-Adlm"].flatMap((tag) => new Intl.Locale(tag).maximize().script ?? []),
  );
  /** @type {(tags: string[], subtags: string[]) => string[]} */
  const extend = (tags, subtags) =>
    tags.flatMap((tag) => [tag, ...subtags.map((subtag) => `${tag}-${subtag}`)].filter((t) => resolve(t) === t));
  return extend(extend(LANGUAGES.filter((tag) => resolve(tag) === tag), [...scripts]), regions).sort();
}

/**
 * Measures the patterns, separators and grouping of a format.
 * @param {Intl.NumberFormat} format
 * @param {string} symbol the currency symbol, if it shows one
 */
function measureLayout(format, symbol = "¤") {
  /** @type {(n: number, type: string) => string[]} */
  const parts = (n, type) => format.formatToParts(n).flatMap((part) => (part.type === type ? part.value : []));
  // Dzongkha's word for infinity is reported as an integer.
  const [infinity] = [...parts(Infinity, "infinity"), ...parts(Infinity, "integer")];
  const [nan] = parts(NaN, "nan");
  // Infinity gets no space beside a currency code, so it shows the bare pattern.
  const [positive, negative] = [Infinity, -Infinity].map((n) =>
    format.format(n).replace(infinity, "#").replace(symbol, "¤"),
  );
  assert(positive.includes("#") && negative.includes("#"), `no number in ${positive} or ${negative}`);
  const groups = parts(1e9, "integer").map((group) => [...group].length).reverse();
  const sizes = groups.length > 1 ? groups.slice(0, 2) : [0, 0];
  const shortestGrouped = [3, 4, 5, 6].find((length) => parts(10 ** (length - 1), "group").length) ?? 0;
  const [decimal, group] = [parts(0.5, "decimal")[0], parts(1e9, "group")[0]];
  return [positive, negative, decimal, group, ...sizes, shortestGrouped, nan, infinity].join("|");
}

/**
 * A format in Latin digits, unless the options name others.
 * @type {(locale: string, options: Intl.NumberFormatOptions) => Intl.NumberFormat}
 */
const formatOf = (locale, options) => new Intl.NumberFormat(locale, { numberingSystem: "latn", ...options });

/**
 * The layouts of plain numbers, percentages and money, and the currency symbols.
 * @param {string} locale
 * @returns {Fields}
 */
function layoutFields(locale) {
  const fields = new Map([["digits", new Intl.NumberFormat(locale).resolvedOptions().numberingSystem]]);
  /** @type {(key: string, options: Intl.NumberFormatOptions, symbol?: string) => void} */
  const addLayout = (key, options, symbol) => {
    const latin = measureLayout(formatOf(locale, options), symbol);
    fields.set(key, latin);
    for (const numberingSystem of SYSTEMS) {
      const layout = measureLayout(formatOf(locale, { ...options, numberingSystem }), symbol);
      if (layout !== latin) fields.set(`${key}@${numberingSystem}`, layout);
    }
  };
  /** @type {(currency: string) => Intl.NumberFormatOptions} */
  const money = (currency) => ({ style: "currency", currency, minimumFractionDigits: 1 });
  addLayout("plain", {});
  addLayout("%", { style: "unit", unit: "percent" });
  addLayout("¤", money("ZZZ"), "ZZZ");

  const [before, after] = formatOf(locale, money("ZZZ")).format(Infinity).split("ZZZ");
  for (const currency of CURRENCIES) {
    const format = formatOf(locale, money(currency));
    const text = format.format(Infinity);
    // The part that `Intl` calls the currency lacks the symbol's direction marks, so it is the second choice.
    const symbol =
      text.startsWith(before) && text.endsWith(after)
        ? text.slice(before.length, text.length - after.length)
        : format.formatToParts(1).find((part) => part.type === "currency")?.value;
    assert(symbol, `${locale} has no symbol for ${currency}`);
    if (symbol !== currency) fields.set(currency, symbol);
    if (measureLayout(format, symbol) !== fields.get("¤")) addLayout(`¤${currency}`, money(currency), symbol);
  }
  return fields;
}

/**
 * The plural categories of the samples, bare and with a fraction digit.
 * @param {string} locale
 */
function pluralPrint(locale) {
  const rules = [0, 1].map((minimumFractionDigits) => new Intl.PluralRules(locale, { minimumFractionDigits }));
  return rules.flatMap((rule) => PLURAL_SAMPLES.map((n) => rule.select(n))).join();
}

/**
 * The patterns of each unit, alone and as a divisor.
 * @param {string} locale
 * @returns {Fields}
 */
function unitFields(locale) {
  const rules = new Intl.PluralRules(locale);
  const plain = formatOf(locale, {});
  const samples = new Map([...PLURAL_SAMPLES].reverse().map((n) => [rules.select(n), n]));
  /** @type {(unit: string, n: number) => string} */
  const pattern = (unit, n) => formatOf(locale, { style: "unit", unit }).format(n).replace(plain.format(n), "#");
  const model = PLURAL_MODELS.find((other) => pluralPrint(other) === pluralPrint(locale));
  const fields = new Map([["plurals", model ?? locale.split("-")[0]]]);
  for (const unit of [...UNITS.filter((name) => name !== "percent"), ...NAMED_QUOTIENTS]) {
    const other = pattern(unit, Infinity);
    const forms = [...samples]
      .map(([category, n]) => [category, pattern(unit, n)])
      .filter(([, form]) => form !== other);
    fields.set(unit, [other, ...forms.map((form) => form.join(":")).sort()].join("|"));
  }
  for (const unit of UNITS) {
    const dividend = unit === "gigabit" ? "terabit" : "gigabit";
    const quotient = pattern(`${dividend}-per-${unit}`, Infinity).replace(pattern(dividend, Infinity), "#");
    fields.set(`/${unit}`, quotient);
  }
  return fields;
}

/**
 * What turns `base` into `fields`.
 * @type {(fields: Fields, base: Fields) => string[]}
 */
const changes = (fields, base) => [
  ...[...fields].filter(([key, value]) => base.get(key) !== value).map(([key, value]) => `${key}=${value}`),
  ...[...base.keys()].filter((key) => !fields.has(key)).map((key) => `${key}=`),
];

/**
 * Writes each row as its changes to the earlier row that leaves the least to say.
 * @param {string} name
 * @param {[string, Fields][]} rows
 */
function writeTable(name, rows) {
  const lines = rows.map(([key, fields], index) => {
    const bases = rows
      .slice(0, index)
      .filter(([base]) => !base.includes("-") || base.split("-")[0] === key.split("-")[0]);
    return [["", ...changes(fields, new Map())], ...bases.map(([base, known]) => [base, ...changes(fields, known)])]
      .map((cells) => [key, ...cells].join("\t"))
      .reduce((best, line) => (line.length < best.length ? line : best));
  });
  const source = `Unicode CLDR ${process.versions.cldr} (© Unicode, Inc., Unicode-3.0 licence)`;
  const credit = `# Generated by conformance/generate/locale-data.mjs from ${source}.`;
  writeFileSync(new URL(`../../core/src/locale/data/${name}.tsv`, import.meta.url), [credit, ...lines, ""].join("\n"));
}

/** @type {[string, Fields][]} */
const numbers = availableLocales((tag) => new Intl.NumberFormat(tag).resolvedOptions().locale)
  .concat("en-US-posix")
  .map((locale) => [locale, new Map([...layoutFields(locale), ...unitFields(locale)])]);
writeTable("numbers", numbers);

writeTable(
  "collations",
  availableLocales((tag) => new Intl.Collator(tag).resolvedOptions().locale).map((locale) => {
    const types = Intl.supportedValuesOf("collation").filter((type) =>
      new Intl.Collator(`${locale}-u-co-${type}`).resolvedOptions().locale.endsWith(type),
    );
    return [locale, new Map([["types", types.join("|")]])];
  }),
);

/**
 * A field for each key whose value is not the usual one.
 * @type {(keys: string[], valueOf: (key: string) => string, usual?: string) => Fields}
 */
const tabulate = (keys, valueOf, usual) =>
  new Map(keys.flatMap((key) => (valueOf(key) === (usual ?? key) ? [] : [[key, valueOf(key)]])));
/** @param {string} numberingSystem */
const digitsOf = (numberingSystem) => [...Array(10).keys()].map(formatOf("en", { numberingSystem }).format).join("");
/** @param {string} currency */
const decimalsOf = (currency) =>
  `${formatOf("en", { style: "currency", currency }).resolvedOptions().maximumFractionDigits}`;
const symbols = numbers.flatMap(([, fields]) => CURRENCIES.map((currency) => fields.get(currency) ?? ""));
const signs = new Set(symbols.join("").match(/[\p{S}\p{Z}]/gu));

writeTable("common", [
  ["currency-decimals", tabulate(CURRENCIES, decimalsOf, "2")],
  ["digits", tabulate(SYSTEMS, digitsOf)],
  ["language-aliases", tabulate(LANGUAGES, canonical)],
  ["region-aliases", tabulate(REGIONS, canonicalRegion)],
  ["sets", new Map([["signs", [...signs].sort().join("")], ["units", UNITS.join("|")]])],
]);
