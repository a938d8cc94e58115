/** Rules are never changed, so equal parts can be one object. A large rule set then takes far less memory. */
export function memoised<Value>(make: (key: number) => Value): (key: number) => Value {
  const made = new Map<number, Value>();
  return (key) => {
    let value = made.get(key);
    if (value === undefined) made.set(key, (value = make(key)));
    return value;
  };
}
