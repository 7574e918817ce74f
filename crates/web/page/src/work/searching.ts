/** Solves the open plan, and asks what more of each resource would buy. */

import { signal } from "@preact/signals";
import { ask, Interrupted, search } from "../engine/client";
import type { Figures, News, Progress, View, WhatIf } from "../engine/types";
import { complain, current, inOrder, type Opened, problem, show } from "./state";

const FIRST_PART = 0.1;

export const timeLimit = signal(30);
export const running = signal<{ stop: AbortController } | null>(null);
export const progress = signal<Progress | null>(null);
/** It holds only while its subject is the open one. */
export const whatIf = signal<{ subject: Opened["subject"]; answer: WhatIf } | null>(null);

/** The worker has this result already, so the subject stays the same. A new worker gets it too. */
function showResult(view: View) {
  const { work, subject } = current();
  subject.saved = view.saved ?? undefined;
  show({ work: { ...work, saved: subject.saved }, subject, view });
}

function hear(news: News) {
  if ("progress" in news) progress.value = news.progress;
  else showResult(news.view);
}

function run(action: (stop: AbortSignal) => Promise<void>) {
  if (running.value) return;
  const stop = new AbortController();
  running.value = { stop };
  progress.value = problem.value = null;
  inOrder(() => action(stop.signal))
    .catch((error) => error instanceof Interrupted || complain(error))
    .finally(() => {
      running.value = null;
    });
}

async function rememberSchedule() {
  const { subject, view } = current();
  if (!view.after) return;
  const bytes = await ask(subject, "download", { result: "json" });
  const lastSchedule = { name: "the last schedule", bytes };
  show({ ...current(), work: { ...current().work, lastSchedule } });
}

export function solve() {
  run((stop) =>
    search(current().subject, ["solve", timeLimit.value], stop, hear)
      .then(showResult)
      .finally(rememberSchedule),
  );
}

export function isSettled(answer: WhatIf): boolean {
  const isProved = ({ status }: Figures) => status === "optimal" || status === "infeasible";
  return isProved(answer) && answer.options.every(isProved);
}

/** A search that is stopped gives no answer, so a short one goes first. */
export function askWhatIf() {
  run(async (stop) => {
    const [{ subject }, first] = [current(), Math.ceil(timeLimit.value * FIRST_PART)];
    for (const seconds of [first, timeLimit.value - first]) {
      const answer = await search(subject, ["whatIf", seconds], stop, hear);
      whatIf.value = { subject, answer };
      if (isSettled(answer)) return;
    }
  });
}
