/** The capacities, and what one more unit of each resource would buy. */

import type { Figures, View, WhatIf } from "../engine/types";
import { changeCapacity, edit } from "../work/editing";
import { removeResource, setCapacity } from "../work/project";
import { askWhatIf, isSettled, running, whatIf } from "../work/searching";
import { complain, type Opened } from "../work/state";
import { Button, Facts, Field, IconButton, numberIn } from "./controls";
import { inUnits, rounded } from "./words";

export function Resources({ now: { view, subject } }: { now: Opened }) {
  const answer = whatIf.value?.subject === subject && whatIf.value.answer;
  const add = (name: string) => {
    if (view.resources.some((it) => it.name === name)) throw new Error("A resource has that name.");
    return edit(`added ${name}`, (project) => setCapacity(project, name, 1));
  };
  const remove = (name: string) =>
    edit(`removed ${name}`, (project) => removeResource(project, name)).catch(complain);
  return (
    <fieldset disabled={!!running.value}>
      {view.resources.length > 0 && (
        <>
          <h2>What if</h2>
          {answer && <Options answer={answer} view={view} />}
          {!(answer && isSettled(answer)) && (
            <Button label="What would one more unit buy?" onClick={askWhatIf} />
          )}
        </>
      )}
      <h2>Capacities</h2>
      {view.resources.map(({ name, capacity, isBudget }) => (
        <div class="item" key={name}>
          <span class="name">{isBudget ? `${name} (budget)` : name}</span>
          <Field
            label={`Capacity of ${name}`}
            hidesLabel
            type="number"
            value={capacity}
            onCommit={(text) => changeCapacity(name, numberIn(text))}
          />
          <IconButton icon="close" label={`Remove ${name}`} onClick={() => remove(name)} />
        </div>
      ))}
      <Field label="Add a resource" placeholder="Its name, then Enter" value="" onCommit={add} />
    </fieldset>
  );
}

function standing({ makespan, objective, status }: Figures, view: View): string {
  if (makespan === undefined) return status === "infeasible" ? "No schedule" : "None found";
  const costs = objective?.map(({ value }) => rounded(value ?? 0)).join(", ");
  const figure = costs ? `Cost ${costs}` : inUnits(makespan, view);
  return status === "optimal" ? figure : `${figure}, not proved`;
}

function Options({ answer, view }: { answer: WhatIf; view: View }) {
  return (
    <>
      <Facts lines={answer.lines} />
      <table>
        <thead>
          <tr>
            <th>With</th>
            <th>Result</th>
            <td />
          </tr>
        </thead>
        <tbody>
          {answer.options.map((option, at) => (
            <tr key={option.resource}>
              <th scope="row">
                {option.resource}: {option.capacity}
              </th>
              <td>
                {standing(option, view)}
                <small>{answer.dates[at]}</small>
              </td>
              <td>
                <Button
                  label="Apply"
                  look="quiet"
                  onClick={() => changeCapacity(option.resource, option.capacity).catch(complain)}
                />
              </td>
            </tr>
          ))}
        </tbody>
      </table>
    </>
  );
}
