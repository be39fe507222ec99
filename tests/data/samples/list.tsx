// Written for the tests: angle brackets of types beside those of tags.
type Pick = <T>(items: T[], number: number) => T;
const first: Pick = <T,>(items: T[], number: number) => items[number / 2];
const last = <T extends object>(items: Array<T>) => items[items.length - 1];

export const List = ({ items }: { items: readonly string[] }) => (
  <Table<Row, string> title="it's all of src/*" rows={items as any}>
    Don't miss {first(items, 0)} // or {last([{ a: 1 }]).a < 2 ? <b>'this'</b> : null}
  </Table>
);
