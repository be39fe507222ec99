// Written for the tests: text that looks like code, and code within text.
export function List({ items, total }) {
  const ratio = items.length / total / 2;
  return (
    <>
      <h1 aria-label="it's \" title='a "b"'>Don't look in src/* or http://here</h1>
      {items.length < 3 && <p>few &amp; far; "quoted" `too`</p>}
      <ul {...{ default: ratio }}>
        {items.map((item) => (
          <Row.Item key={`${item.id}/${ratio}`} /* why */ on={() => /<a>/.test(item.name)} />
        ))}
      </ul>
    </>
  );
}
