// The widget for an input. It knows no node: the graph says what to draw.

import type { Control, Input, Json } from "navi-protocol";
import { type ReactElement, useRef, useState } from "react";

import { chooseFile, complain, edit } from "./commands";

interface Props {
  input: Input;
  label: string;
}

/** A drag or a word is one edit for undoing. */
function useSetter(input: Input): { set: (value: Json) => void; finish: () => void } {
  const goesOn = useRef(false);
  return {
    set: (value) => {
      if (edit({ type: "set", input: input.pin, value }, goesOn.current)) goesOn.current = true;
    },
    finish: () => (goesOn.current = false),
  };
}

/** What is being typed stays in the field, even while it is no value that fits. */
function Field({
  input,
  label,
  control,
}: Props & { control: Extract<Control, { type: "number" | "text" }> }): ReactElement {
  const { set, finish } = useSetter(input);
  const [draft, setDraft] = useState<string>();
  const value = typeof input.value === "object" ? "" : String(input.value);
  const { min, max, step } = control.type === "number" ? control : {};
  const range = { min: min?.at, max: max?.at, step: step ?? "any" };
  return (
    <>
      {min && max && max.at - min.at <= 512 && (
        <input
          type="range"
          aria-label={`${label} slider`}
          {...range}
          step={step ?? (max.at - min.at) / 100}
          value={value || min.at}
          onChange={(event) => set(event.target.valueAsNumber)}
          onPointerUp={finish}
          onBlur={finish}
        />
      )}
      <input
        type={control.type}
        aria-label={label}
        {...(control.type === "number" && range)}
        value={draft ?? value}
        onChange={({ target }) => {
          setDraft(target.value);
          if (control.type === "text") set(target.value);
          // As a string, a long integer keeps its digits.
          else if (target.value !== "")
            set(/^-?\d{16,}$/.test(target.value) ? target.value : target.valueAsNumber);
        }}
        onBlur={() => {
          setDraft(undefined);
          finish();
        }}
      />
    </>
  );
}

export function Form({ input, label }: Props): ReactElement | null {
  const { control, pin, value } = input;
  const set = (value: Json) => edit({ type: "set", input: pin, value });
  switch (control.type) {
    case "number":
    case "text":
      return <Field input={input} label={label} control={control} />;
    case "toggle":
      return (
        <input
          type="checkbox"
          aria-label={label}
          checked={value === true}
          onChange={(event) => set(event.target.checked)}
        />
      );
    case "choice": {
      const chosen = control.options.findIndex(
        (it) => JSON.stringify(it.value) === JSON.stringify(value),
      );
      return (
        <select
          aria-label={label}
          value={chosen}
          onChange={(event) => set(control.options[Number(event.target.value)]?.value ?? null)}
        >
          {chosen < 0 && <option value={-1} disabled />}
          {control.options.map((it, position) => (
            <option key={position} value={position} title={it.docs}>
              {it.label}
            </option>
          ))}
        </select>
      );
    }
    case "file":
      return (
        <label className="file">
          {typeof value === "string" ? value : "Choose a file"}
          <input
            type="file"
            aria-label={label}
            accept={control.endings.map((it) => `.${it}`).join()}
            onChange={({ target }) => {
              if (target.files?.[0]) chooseFile(pin, target.files[0]).catch(complain);
              target.value = "";
            }}
          />
        </label>
      );
    case "pin":
      return null;
  }
}
