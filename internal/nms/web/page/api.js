// Calls the NMS. The token or ticket is kept for this tab alone.

const key = 'lightloom-login';

export const hasLogin = () => Boolean(sessionStorage.getItem(key));
export const logIn = secret => sessionStorage.setItem(key, secret);
export const logOut = () => sessionStorage.removeItem(key);

// A Refusal's status is 0 if there was no answer.
export class Refusal extends Error {
  constructor(status, message) {
    super(message);
    this.status = status;
  }
}

export async function open(path, {method = 'GET', body, signal} = {}) {
  const secret = String.fromCharCode(...new TextEncoder().encode(sessionStorage.getItem(key) ?? ''));
  let response;
  try {
    response = await fetch('api/v1/' + path, {
      method, signal, body: body && JSON.stringify(body),
      headers: {Authorization: 'Bearer ' + secret, 'Content-Type': 'application/json'},
    });
  } catch {
    throw new Refusal(0, 'the NMS does not answer');
  }
  if (response.ok) return response;
  const refusal = await response.json().catch(() => ({}));
  throw new Refusal(response.status, refusal.error ?? `the NMS answers ${response.status}`);
}

export const get = async path => (await open(path)).json();
export const post = async (path, body) => (await open(path, {method: 'POST', body})).json();
export const remove = async path => (await open(path, {method: 'DELETE'})).json();

// A browser takes "." and ".." for steps of a path however they are escaped.
export const named = (path, name) => `${path}/${/^\.\.?$/.test(name) ? '?name=' : ''}${encodeURIComponent(name)}`;

export async function download(table) {
  const link = document.createElement('a');
  link.href = URL.createObjectURL(await (await open('csv/' + table)).blob());
  link.download = table + '.csv';
  link.click();
  setTimeout(() => URL.revokeObjectURL(link.href), 10000);
}
