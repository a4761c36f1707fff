// Panel would translate the page's script anew for each visitor, which it does not need.
export async function render({ model }) {
  const code = new Blob([model.code], { type: "text/javascript" });
  return (await import(URL.createObjectURL(code))).render({ model });
}
