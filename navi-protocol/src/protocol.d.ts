// Version 1 of Navi's protocol. This file is generated from the Rust types.

export type Choice = { value: Json, label: string, docs: string, meta: { [key in string]: Json }, };

/**
 * What to draw for an input.
 */
export type Control = { "type": "number", min: End | null, max: End | null, step: number | null, } | { "type": "toggle" } | { "type": "text" } | { "type": "file", endings: Array<string>, } | { "type": "choice", options: Array<Choice>, } | { "type": "pin" };

export type Definition = { name: string, docs: string, meta: { [key in string]: Json }, inputs: Array<Port>, outputs: Array<Port>, };

export type Edit = { "type": "add", definition: string, data?: string, } | { "type": "paste", document: Json, } | { "type": "group", nodes: Array<Target>, name: string, } | { "type": "remove", node: Target, } | { "type": "connect", from: Pin<Target>, to: Pin<Target>, wire?: WireKind, } | { "type": "disconnect", input: Pin<Target>, } | { "type": "set", input: Pin<Target>, value: Json, } | { "type": "setFormula", input: Pin<Target>, formula: string, } | { "type": "narrow", output: Pin<Target>, formula: string, } | { "type": "insertSlot", input: Pin<Target>, } | { "type": "removeSlot", input: Pin<Target>, } | { "type": "moveSlot", input: Pin<Target>, to: number, } | { "type": "setBypassed", node: Target, bypassed: boolean, } | { "type": "setMuted", node: Target, muted: boolean, } | { "type": "setData", node: Target, data: string, } | { "type": "setDocumentData", data: string, } | { "type": "ungroup", group: Target, } | { "type": "moveInto", node: Target, group: Target | null, } | { "type": "expose", group: Target, side: Side, pin: Pin<Target>, name: string, } | { "type": "conceal", side: Side, pin: Pin<Target>, } | { "type": "mergeInputs", kept: Pin<Target>, merged: Pin<Target>, };

export type End = { at: number, isIncluded: boolean, };

export type ErrorKind = "malformed" | "version" | "oversized" | "refused";

export type Fit = "certain" | "possible" | "impossible";

/**
 * The id of a node. It lasts through saving and opening.
 */
export type Id = string;

export type Input = { pin: Pin<Id>,
/**
 * The type that the node sees, in short.
 */
label: string,
/**
 * The name that the value has in formulas.
 */
name: string | null,
/**
 * What it was given, or else its default.
 */
value: Json | null, isSet: boolean, wire: Wire | null, fit: Fit | null,
/**
 * A form hides an input that is not active.
 */
isActive: boolean, control: Control, };

/**
 * A value as plain JSON, which is read by the type of its port.
 */
export type Json = null | boolean | number | string | Json[] | { [key: string]: Json };

export type Node = { id: Id,
/**
 * The name of its definition, or that of a group which was made by edits.
 */
name: string, isGroup: boolean, parent: Id | null, data: string, bypassed: boolean, muted: boolean,
/**
 * A variadic input is here once for each slot, and once more for the next.
 */
inputs: Array<Input>,
/**
 * A variadic output is here as a whole, and once for each slot.
 */
outputs: Array<Output>, };

export type Output = { pin: Pin<Id>,
/**
 * Its type, in short.
 */
label: string, name: string | null,
/**
 * Its value in the names that unknowns have.
 */
formula: string, };

/**
 * All that must be drawn again. A part that is `null` has not changed.
 */
export type Patch = {
/**
 * Whether the client must first forget all nodes.
 */
isWhole: boolean, removed: Array<Id>,
/**
 * Each replaces the node of its id, or is new.
 */
nodes: Array<Node>,
/**
 * The nodes that the request has created, in the order of its edits.
 */
created: Array<Id>, problems: Array<Problem> | null, documentData: string | null, canUndo: boolean, canRedo: boolean, };

/**
 * A port of a node, or one slot of it.
 */
export type Pin<Node> = { node: Node, port: string, slot?: number, };

export type Port = { name: string, docs: string, meta: { [key in string]: Json },
/**
 * Its declared type, in short.
 */
label: string, isVariadic: boolean, isRequired: boolean, default: Json | null,
/**
 * That of a new node. An output has `pin`.
 */
control: Control, };

export type Problem = { side: Side, pin: Pin<Id>,
/**
 * The groups around the node, outermost first.
 */
path: Array<Id>, message: string, };

/**
 * A reply, which travels with the key `version` beside `type`.
 */
export type Reply = { "type": "error", kind: ErrorKind, message: string, } | { "type": "catalogue", definitions: Array<Definition>, } | { "type": "patch", patch: Patch, } | { "type": "document", document: Json, } | { "type": "members", nodes: Array<Node>, } | { "type": "fits", fits: Array<[Pin<Id>, Fit]>, } | { "type": "refusal", reason: string | null, breaks: Array<Problem>, } | { "type": "suggestions", suggestions: Array<Suggestion>, } | { "type": "source", text: string, };

/**
 * A request, which travels with the key `version` beside `type`.
 */
export type Request = { "type": "catalogue", } | { "type": "everything", } | { "type": "edit", edit: Edit, merge?: boolean, } | { "type": "batch", edits: Array<Edit>, merge?: boolean, } | { "type": "name", side: Side, pin: Pin<Id>, name: string, } | { "type": "declare", name: string, set: string, } | { "type": "undo", } | { "type": "redo", } | { "type": "copy", nodes: Array<Id>, } | { "type": "save", } | { "type": "open", document: Json, } | { "type": "members", group: Id, } | { "type": "fits", side: Side, pin: Pin<Id>, nodes?: Array<Id>, } | { "type": "refusal", from: Pin<Id>, to: Pin<Id>, } | { "type": "suggestions", side: Side, pin: Pin<Id>, } | { "type": "groupSource", group: Id, };

export type Side = "input" | "output";

export type Suggestion = { definition: string, port: string, };

/**
 * A node by its id, or by its position among those that this request has created so far.
 */
export type Target = Id | number;

export type Wire = { from: Pin<Id>, kind: WireKind, };

/**
 * A wire carries a value as it is, each item of a list, or the value of the run before.
 */
export type WireKind = "plain" | "each" | "delayed";
