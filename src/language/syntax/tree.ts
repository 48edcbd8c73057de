/** Offsets into the text, in UTF-16 code units; `end` is exclusive. */
export interface Range {
  readonly start: number;
  readonly end: number;
}

interface Node<Kind extends string> {
  readonly kind: Kind;
  readonly range: Range;
}

export type Comparison = "<=" | ">=" | "<" | ">" | "==";
export type BinaryOperator = "+" | "-" | "*" | "/" | "\\" | "^" | ".*" | "./" | ".^" | Comparison;
export type UnaryOperator = "+" | "-" | "'" | ".'";

export type Name = Node<"name"> & { readonly name: string };
/** A call, or indexing where the callee is a value. */
export type Call = Node<"call"> & { readonly callee: Expression; readonly args: readonly Argument[] };

export interface Argument {
  readonly name?: Name;
  readonly value: Expression;
}

/** A node's range leaves out the parentheses around it. A sign before a literal is part of the number. */
export type Expression =
  | Name
  | Call
  | (Node<"number"> & { readonly value: number; readonly imaginary: boolean })
  | (Node<"string"> & { readonly text: string })
  | (Node<"matrix"> & { readonly rows: readonly (readonly Expression[])[] })
  | (Node<"unary"> & { readonly operator: UnaryOperator; readonly operand: Expression })
  | (Node<"binary"> & { readonly operator: BinaryOperator; readonly left: Expression; readonly right: Expression })
  | (Node<"range"> & { readonly from: Expression; readonly step?: Expression; readonly to: Expression })
  | (Node<"field"> & { readonly target: Expression; readonly field: Name })
  /** A bare `:` as an index. */
  | Node<"colon">
  /** A bare `*` in a block matrix: the transpose of the block across the diagonal. */
  | Node<"mirror">
  /** Text that did not parse, with the names that it seems to use. It has been reported. */
  | (Node<"error"> & { readonly names?: readonly Name[] });

export type Assignment = Node<"assignment"> & { readonly name: Name; readonly value: Expression };

export type Statement =
  | Assignment
  | (Node<"objective"> & { readonly sense: "minimize" | "maximize"; readonly value: Expression })
  /** `require value`, optionally `for name in interval`. */
  | (Node<"require"> & {
      readonly value: Expression;
      readonly over?: { readonly name: Name; readonly interval: Expression };
    })
  /** `variable P = symmetric(3)`, `initial P = …` and `sweep mass = 1:5`. */
  | (Node<"variable" | "initial" | "sweep"> & { readonly name: Name; readonly value: Expression });

export type TaskKeyword = "design" | "analyze" | "optimize";

export type Block = Node<"block"> & {
  readonly keyword: "plant" | TaskKeyword;
  readonly name: Name;
  readonly statements: readonly Statement[];
  /** Whether part of the block did not parse, so that something that seems to be missing may be there. */
  readonly damaged: boolean;
};

export type Item = Assignment | Block;

export interface Program {
  readonly items: readonly Item[];
  readonly comments: readonly Range[];
}
