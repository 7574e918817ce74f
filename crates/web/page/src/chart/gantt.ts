/** Draws the lines of the Gantt chart that are in sight. */

import type { Row, Task, View } from "../engine/types";
import { extent, LINE_HEIGHT, type Line, linesInSight, RULER_HEIGHT } from "./layout";
import { drawBackground, drawRuler, type Pen } from "./pen";

const BAR = 14;
const OPERATION = 20;
/** How far a link runs straight out of a bar, and into the next. */
const LEAD = 7;
/** As many as the style sheet has. */
const JOB_COLOURS = 10;

export interface Gantt {
  view: View;
  lines: Line[];
  /** The line of each row. */
  places: Map<string, number>;
  /** The rows as they were, when comparing. */
  earlier?: Map<string, Row>;
  selected: string | null;
}

export function drawGantt(pen: Pen, gantt: Gantt) {
  const { view, lines, places, earlier, selected } = gantt;
  const [first, end] = linesInSight(pen.sight, LINE_HEIGHT, lines.length);
  const middle = (line: number) => RULER_HEIGHT + (line + 0.5) * LINE_HEIGHT - pen.sight.top;
  drawBackground(pen, view);
  const chosen = places.get(selected ?? "");
  if (chosen !== undefined) {
    const top = middle(chosen) - LINE_HEIGHT / 2;
    pen.colour("selection").context.fillRect(0, top, pen.sight.width, LINE_HEIGHT);
  }
  for (const [from, to, kind] of view.links) {
    const [a, b] = [places.get(from) ?? -1, places.get(to) ?? -1];
    if ((a < first || a >= end) && (b < first || b >= end)) continue;
    const [before, after] = [lines[a]?.own, lines[b]?.own];
    if (!before || !after) continue;
    pen.colour(from === selected || to === selected ? "accent" : "link");
    drawLink(pen, kind, [before, middle(a)], [after, middle(b)]);
  }
  lines.slice(first, end).forEach(({ own, rows }, at) => {
    const y = middle(first + at);
    if (own) drawRow(pen, own, y, earlier?.get(own.id));
    else for (const row of rows) drawOperation(pen, row, y, row.id === selected);
    // Before levelling, a machine's operations lie on top of each other, so only one is shown.
    const was = !own && first + at === chosen && earlier?.get(selected ?? "");
    if (was) pen.colour("earlier").box(extent(was), y + OPERATION / 2 + 1, 3, 1);
  });
  drawRuler(pen, view);
}

function drawLink(pen: Pen, kind: string, [from, y0]: [Row, number], [to, y1]: [Row, number]) {
  const [leavesFinish, meetsFinish] = [kind[0] === "F", kind[1] === "F"];
  const x0 = Math.round(pen.x(extent(from)[leavesFinish ? 1 : 0])) + 0.5;
  const x1 = Math.round(pen.x(extent(to)[meetsFinish ? 1 : 0])) + 0.5;
  const down = Math.sign(y1 - y0);
  if (kind === "FS" && x1 >= x0 - 1) {
    const [x, tip] = [x1 + (to.task?.isMilestone ? 0 : 4), y1 - (down * BAR) / 2];
    pen.line([
      [x0, y0 + 0.5],
      [x, y0 + 0.5],
      [x, tip - down * 3],
    ]);
    return pen.shape([
      [x, tip],
      [x - 3, tip - down * 4],
      [x + 3, tip - down * 4],
    ]);
  }
  const way = meetsFinish ? -1 : 1;
  const [out, into] = [x0 + (leavesFinish ? LEAD : -LEAD), x1 - way * LEAD];
  const between = y1 - (down * LINE_HEIGHT) / 2 + 0.5;
  pen.line([
    [x0, y0],
    [out, y0],
    [out, between],
    [into, between],
    [into, y1],
    [x1, y1],
  ]);
  pen.shape([
    [x1, y1],
    [x1 - way * 4, y1 - 3],
    [x1 - way * 4, y1 + 3],
  ]);
}

function drawRow(pen: Pen, row: Row, y: number, earlier?: Row) {
  const [from, to] = extent(row);
  if (earlier && String(extent(earlier)) !== String([from, to])) {
    pen.colour("earlier").box(extent(earlier), y + BAR / 2 + 1, 4, 2);
  }
  if (row.task) drawTask(pen, row, row.task, y, !earlier);
  else {
    pen.colour("summary").box([from, to], y - 4, 5, 1);
    for (const [x, way] of [
      [pen.x(from), 1],
      [pen.x(to), -1],
    ] as const) {
      pen.shape([
        [x, y],
        [x + way * 5, y],
        [x, y + 6],
      ]);
    }
  }
  for (const { at, isMissed } of row.marks) {
    if (at === null) continue;
    const x = pen.x(at);
    pen.colour(isMissed ? "bad" : "text").shape([
      [x, y - 4],
      [x - 5, y - 12],
      [x + 5, y - 12],
    ]);
  }
}

function drawTask(pen: Pen, row: Row, task: Task, y: number, showsQueue: boolean) {
  const x = pen.x(row.bars[0][0]);
  if (task.queued && showsQueue) {
    pen.colour("waiting").line(
      [
        [Math.max(pen.x(task.queued[0]), 0), y],
        [x, y],
      ],
      [2, 3],
      2,
    );
  }
  if (task.isMilestone) {
    pen.colour(task.isCritical ? "critical" : "summary");
    return pen.shape([
      [x, y - 7],
      [x + 7, y],
      [x, y + 7],
      [x - 7, y],
    ]);
  }
  pen.colour(task.isCritical ? "critical" : "bar");
  for (const bar of row.bars) pen.box(bar, y - BAR / 2, BAR, 3);
  pen.colour("paused");
  for (const pause of task.pauses) pen.box(pause, y - BAR / 2, BAR);
  if (task.isFixed) pen.colour("text").context.fillRect(x - 1, y - BAR / 2 - 2, 3, BAR + 4);
}

function drawOperation(pen: Pen, row: Row, y: number, isSelected: boolean) {
  const [left, right] = extent(row).map((at) => pen.x(at)) as [number, number];
  if (right < 0 || left > pen.sight.width) return;
  const [job, top, gap] = [row.task?.job ?? 0, y - OPERATION / 2, 1 / pen.sight.length];
  pen.colour(`job-${job % JOB_COLOURS}`);
  for (const [from, to] of row.bars) pen.box([from, Math.max(from, to - gap)], top, OPERATION, 3);
  pen.colour("paused");
  for (const pause of row.task?.pauses ?? []) pen.box(pause, top, OPERATION);
  const start = Math.max(left, 0) + 4;
  const fits = (text: string) => start + pen.context.measureText(text).width < right - 3;
  const label = right - start > 6 && [row.name, String(job + 1)].find(fits);
  if (label) pen.colour("on-job").context.fillText(label, start, y + 1);
  if (isSelected) {
    const [above, below] = [top - 1, top + OPERATION + 1];
    const frame: [number, number][] = [
      [left, above],
      [right, above],
      [right, below],
      [left, below],
    ];
    pen.colour("text").line([...frame, [left, above]], [], 2);
  }
}
