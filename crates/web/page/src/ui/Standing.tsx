/** Where the plan stands: what is proved, and its main figures before and after. */

import type { Progress, Scene, View } from "../engine/types";
import { progress, running, timeLimit } from "../work/searching";
import type { Opened } from "../work/state";
import { Icon } from "./Icon";
import { counted, inUnits, rounded } from "./words";

const TONES = { optimal: "good", feasible: "caution", infeasible: "bad", unknown: "bad" };

const overloads = (scene: Scene) => scene.loads.filter((load) => load.isOverloaded).length;

function describeSearch(now: Progress | null, view: View): string {
  if (now?.options) return `${now.options[0]} of ${now.options[1]} options are settled.`;
  if (!now || now.best === null)
    return view.after ? "Looking for a better schedule." : "Looking for a first schedule.";
  const amount = (value: number) => (now.level === null ? inUnits(value, view) : rounded(value));
  // Rounded up, so that a gap never shows as none.
  const gap = now.best > now.bound ? Math.ceil((1000 * (now.best - now.bound)) / now.best) / 10 : 0;
  const what = now.level === null ? "Best so far" : `Best cost in step ${now.level + 1}`;
  return `${what}: ${amount(now.best)}. None is below ${amount(now.bound)}. Gap ${gap}%.`;
}

function verdict(view: View): [tone: string, headline: string, sentence: string] {
  if (running.value) return ["busy", "Searching…", describeSearch(progress.value, view)];
  if (view.verdict)
    return [TONES[view.verdict.status], view.verdict.headline, view.verdict.sentence];
  if (view.fault) return ["bad", "No schedule exists", `The cause: ${view.fault}.`];
  const count = overloads(view.before);
  const found = count
    ? `${counted(count, "resource")} ${count === 1 ? "is" : "are"}`
    : "No resource is";
  return ["plain", "Not solved yet", `This is the plan as it stands. ${found} overloaded.`];
}

export function Standing({ now: { view } }: { now: Opened }) {
  const [tone, headline, sentence] = verdict(view);
  const figures: [string, (scene: Scene) => string | number][] = [
    ["Length", (scene) => scene.length],
    ["Overloaded", overloads],
  ];
  if (view.hasDates) figures.unshift(["Finish", (scene) => scene.finish]);
  if (view.before.late || view.after?.late) figures.push(["Late", (scene) => scene.late]);
  const elapsed = (progress.value?.seconds ?? 0) / timeLimit.value;
  return (
    <section class="standing" aria-label="Result">
      <div class={`verdict ${tone}`}>
        <span class="badge">
          {tone !== "busy" && (
            <Icon name={tone === "good" ? "check" : tone === "plain" ? "logo" : "caution"} />
          )}
        </span>
        <div>
          <strong role="status">{headline}</strong>
          <p>{sentence}</p>
        </div>
      </div>
      <dl>
        {figures.map(([label, of]) => {
          const [before, after] = [of(view.before), of(view.after ?? view.before)];
          return (
            <div key={label}>
              <dt>{label}</dt>
              <dd>{after}</dd>
              {before !== after && <dd class="was">was {before}</dd>}
            </div>
          );
        })}
      </dl>
      {running.value && <div class="elapsed" style={{ width: `${Math.min(elapsed, 1) * 100}%` }} />}
    </section>
  );
}
