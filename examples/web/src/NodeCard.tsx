// Draws one node from what the graph says about it.

import { Handle, type NodeProps, Position, useUpdateNodeInternals } from "@xyflow/react";
import type { Id, Input, Json, Output, Pin, Port, Side } from "navi-protocol";
import { type ReactElement, type ReactNode, useEffect, useRef } from "react";
import { useShallow } from "zustand/react/shallow";

import { edit } from "./commands";
import { definitions, handleOf } from "./engine";
import { Form } from "./Form";
import { type Card, useStore } from "./store";

function text(value: Json | undefined): string | undefined {
  return typeof value === "string" ? value : undefined;
}

function Row(props: {
  side: Side;
  pin: Pin<Id>;
  title: string;
  isWrong?: boolean;
  children: ReactNode;
}): ReactElement {
  const { side, pin } = props;
  const isGreyedOut = useStore(
    ({ drag }) => drag?.side !== side && drag?.fits.get(pin.node + handleOf(pin)) === "impossible",
  );
  const classes = ["row", side, isGreyedOut && "greyed", props.isWrong && "wrong"];
  return (
    <div className={classes.filter(Boolean).join(" ")} title={props.title} data-port={pin.port}>
      <Handle
        id={handleOf(pin)}
        type={side === "input" ? "target" : "source"}
        position={side === "input" ? Position.Left : Position.Right}
      />
      {props.children}
    </div>
  );
}

function InputRow({ input, port }: { input: Input; port?: Port }): ReactElement {
  const { slot } = input.pin;
  const label =
    (text(port?.meta.label) ?? input.pin.port) + (slot === undefined ? "" : ` ${slot + 1}`);
  return (
    <Row
      side="input"
      pin={input.pin}
      title={`${port?.label ?? input.label}\n${port?.docs ?? ""}`.trim()}
      isWrong={input.fit === "impossible"}
    >
      <span>
        {label}
        {input.wire && input.wire.kind !== "plain" && ` (${input.wire.kind})`}
      </span>
      <span className="form nodrag">
        <Form input={input} label={label} />
        {input.control.type === "number" && text(port?.meta.unit)}
      </span>
    </Row>
  );
}

function OutputRow({ output }: { output: Output }): ReactElement {
  const { port, slot } = output.pin;
  return (
    <Row side="output" pin={output.pin} title={output.label}>
      <span>{slot === undefined ? port : `${port} ${slot + 1}`}</span>
      <code>{output.formula}</code>
    </Row>
  );
}

export function NodeCard({ id, data: { node } }: NodeProps<Card>): ReactElement {
  const definition = definitions.get(node.name);
  const preview = useStore((it) => it.previews[id]);
  const troubles = useStore(
    useShallow(({ problems, failures }) => {
      const own = problems
        .filter((it) => (it.path[0] ?? it.pin.node) === id)
        .map((it) => it.message);
      return own.length > 0 || !failures[id] ? own : [failures[id]];
    }),
  );
  // An input that is off is hidden, unless a wire would hang in the air.
  const inputs = node.inputs.filter((it) => it.isActive || it.wire);
  const measure = useUpdateNodeInternals();
  const pins = [...inputs, ...node.outputs].map((it) => handleOf(it.pin)).join();
  const measured = useRef(pins);
  // React Flow measures a new node itself, but does not notice when its pins change.
  useEffect(() => {
    if (measured.current !== pins) measure(id);
    measured.current = pins;
  }, [measure, id, pins]);
  return (
    <section className={node.muted || node.bypassed ? "card off" : "card"} aria-label={node.name}>
      <h2 title={definition?.docs}>
        {node.name}
        {(node.muted || node.bypassed) && <small>{node.muted ? "muted" : "bypassed"}</small>}
        {node.isGroup && (
          <button className="nodrag" onClick={() => edit({ type: "ungroup", group: id })}>
            Ungroup
          </button>
        )}
      </h2>
      {inputs.map((it) => (
        <InputRow
          key={handleOf(it.pin)}
          input={it}
          port={definition?.inputs.find((port) => port.name === it.pin.port)}
        />
      ))}
      {node.outputs.map((it) => (
        <OutputRow key={handleOf(it.pin)} output={it} />
      ))}
      {preview && <img src={preview} alt={`The result of ${node.name}`} draggable={false} />}
      {troubles.map((it, position) => (
        <p key={position}>{it}</p>
      ))}
    </section>
  );
}
