// What a section of the benchmark measures with. Times are in milliseconds.
import { execFileSync, fork, spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdtempSync, readFileSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join, resolve } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { ROUND_MS, bestOf, inTurn } from './timing.mjs';

export const ROOT = resolve(import.meta.dirname, '../..');

/**
 * @typedef {object} Figure One row of a table. Its ratio is `theirs / ours`, so more is better.
 * @property {string} work
 * @property {number} ours
 * @property {number} theirs
 * @property {number} [atLeast] The ratio that is promised.
 * @property {number} [floor] The least that `ours` could be.
 * @property {string} [chart] Its label in the chart, if it belongs there.
 *
 * @typedef {object} Table
 * @property {[string, string, string]} heads Of `work`, `ours` and `theirs`, with the unit.
 * @property {Figure[]} figures
 *
 * @typedef {import('./timing.mjs').Timer} Timer
 */

/** @param {string[]} flags */
function cargoBuild(...flags) {
  execFileSync('cargo', ['build', '--release', ...flags], { cwd: ROOT, stdio: ['ignore', 2, 2] });
}

export class Bench {
  #folder = mkdtempSync(join(tmpdir(), 'isogloss-bench-'));
  #binary;
  #native;
  /** @type {import('node:child_process').ChildProcess[]} Those of the next race. */
  #peers = [];

  /** @param {{rounds: number, binary?: string, native?: string}} options What is not given is built. */
  constructor({ rounds, binary, native }) {
    this.rounds = rounds;
    this.#binary = binary;
    this.#native = native;
    process.on('exit', () => rmSync(this.#folder, { recursive: true }));
  }

  /** The path of the command `isogloss`. */
  get binary() {
    if (!this.#binary) cargoBuild('--package', 'isogloss-cli', '--target-dir', 'target');
    return (this.#binary ??= join(ROOT, 'target/release/isogloss'));
  }

  /**
   * The best time of each timer. They take turns, so that a slow spell of the machine meets all of them.
   * @param {Timer[]} timers
   */
  async race(...timers) {
    const round = () => inTurn(timers, (timer) => timer());
    for (let left = this.rounds - 1; left > 0; left--) await round();
    const times = await round();
    this.#peers.splice(0).forEach((peer) => peer.disconnect());
    if (times.some((ms) => !(ms > 0))) throw new Error('more work took less time: the machine is too busy');
    return times;
  }

  /**
   * A job of `benches/native`, which times itself: what it finds, what it reads the style as, and its timer.
   * @param {string} job
   * @param {string} style
   * @param {number} zoom
   * @param {string[]} tiles
   * @returns {{count: number, dialect: string, timer: Timer}}
   */
  native(job, style, zoom, tiles) {
    /** @param {number} ms */
    const run = (ms) => this.#runNative(job, ms, [style, String(zoom), ...tiles]);
    const { count, dialect } = run(0);
    return { count, dialect, timer: bestOf(() => run(ROUND_MS).ms) };
  }

  /**
   * @param {string} job
   * @param {number} ms
   * @param {string[]} flags
   */
  #runNative(job, ms, flags) {
    if (!this.#native) cargoBuild('--manifest-path', 'benches/native/Cargo.toml', '--target-dir', 'target/bench');
    this.#native ??= join(ROOT, 'target/bench/release/isogloss-bench');
    return JSON.parse(execFileSync(this.#native, [job, String(ms), ...flags], { encoding: 'utf8' }));
  }

  /**
   * Writes a file that lasts as long as the run.
   * @param {string} name
   * @param {string | Uint8Array} content
   */
  file(name, content) {
    const path = join(this.#folder, name);
    writeFileSync(path, content);
    return path;
  }

  /**
   * A job of `peers.mjs`, once V8 has warmed to it: what it finds, and its timer for the next race.
   * @param {string} job
   * @param {string} style
   * @param {string[]} tiles
   * @returns {Promise<{count: number, timer: Timer}>}
   */
  async peer(job, style, tiles = []) {
    const peer = fork(join(import.meta.dirname, 'peers.mjs'), [job, style, ...tiles]);
    this.#peers.push(peer);
    peer.on('exit', (code) => {
      if (code !== 0) throw new Error(`the peer's job \`${job}\` failed on ${style}`);
    });
    const answer = async () => (await once(peer, 'message'))[0];
    const round = () => {
      peer.send('again');
      return answer();
    };
    return { count: await answer(), timer: bestOf(round) };
  }

  /**
   * Times a program from its start to its end. Its output is thrown away.
   * @param {string} program
   * @param {string[]} flags
   */
  command(program, flags) {
    return bestOf(() => this.#runNative('command', ROUND_MS, [program, ...flags]).ms);
  }

  /**
   * Times `isogloss apply` on one thread without its start-up: what one more pass over the inputs adds to a run.
   * @param {string} style
   * @param {string[]} inputs
   * @param {string[]} flags
   * @param {number} [passes] By default, enough that the variation of the start-up does not show.
   */
  apply(style, inputs, flags, passes = Math.ceil(150e6 / inputs.reduce((sum, it) => sum + statSync(it).size, 0))) {
    const [seldom, often] = [2, 2 + passes].map((count) =>
      this.command(this.binary, ['apply', style, ...repeated(inputs, count), '--threads', '1', ...flags]),
    );
    return async () => ((await often()) - (await seldom())) / passes;
  }

  /**
   * What `isogloss apply --summary` counts.
   * @param {string} style
   * @param {string[]} inputs
   * @returns {{features: number, matches: number}}
   */
  summary(style, inputs) {
    const flags = ['apply', style, ...inputs, '--summary', '--format', 'json'];
    return JSON.parse(execFileSync(this.binary, flags, { encoding: 'utf8', stdio: 'pipe' }));
  }

  /**
   * The peak memory of a run of `isogloss` in MB, by Linux's count.
   * @param {string[]} flags
   * @param {{cwd?: string, stall?: number}} [options] Nothing is read of its output for the first `stall` ms.
   */
  async peakMemory(flags, { cwd, stall = 0 } = {}) {
    const child = spawn(this.binary, flags, { cwd });
    const timer = setTimeout(() => child.stdout.resume(), stall);
    let peak = 0;
    while (child.exitCode === null && child.signalCode === null) {
      peak = Number(/VmHWM:\s*(\d+)/.exec(readFileSync(`/proc/${child.pid}/status`, 'utf8'))?.[1] ?? peak);
      await sleep(50);
    }
    clearTimeout(timer);
    if (child.exitCode !== 0) throw new Error(`isogloss ${flags[0]} failed: ${child.stderr.read()}`);
    return (peak * 1024) / 1e6;
  }
}

/**
 * @template T
 * @param {T[]} items
 * @param {number} times
 */
export function repeated(items, times) {
  return Array.from({ length: times }, () => items).flat();
}

/**
 * Two times are comparable only if they are for the same result.
 * @param {string} work
 * @param {number} ours
 * @param {number} theirs
 */
export function requireSameCount(work, ours, theirs) {
  if (ours !== theirs || ours === 0) throw new Error(`${work}: isogloss counts ${ours}, its peer ${theirs}`);
}
