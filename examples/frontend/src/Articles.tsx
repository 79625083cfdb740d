import axios from 'axios';
import { type ReactElement, useCallback, useEffect, useState } from 'react';
import type { components } from './api';

type Article = components['schemas']['Article'];

// The application knows nothing of the mock.
const client = axios.create({ baseURL: '/api' });

export function Articles(): ReactElement {
  const [articles, setArticles] = useState<Article[]>();
  const [trouble, setTrouble] = useState('');

  const load = useCallback(async (change?: Promise<unknown>): Promise<void> => {
    try {
      await change;
      setArticles((await client.get('/articles', { params: { limit: 50 } })).data.articles);
      setTrouble('');
    } catch (error) {
      const response = axios.isAxiosError(error) ? error.response : undefined;
      setTrouble(response ? (response.data?.message ?? 'Something went wrong.') : 'You seem to be offline.');
    }
  }, []);
  useEffect(() => void load(), [load]);

  return (
    <>
      <h1>Blog</h1>
      <form action={(form) => load(client.post('/articles', { title: form.get('title') }))}>
        <input name="title" aria-label="Title" placeholder="A new article" required />{' '}
        <button type="submit">Publish</button>
      </form>
      {trouble && <p role="alert">{trouble}</p>}
      {!articles && !trouble && <p>Loading…</p>}
      {articles?.length === 0 && <p>Nobody has written anything yet.</p>}
      <ul>
        {articles?.map(({ id, title, summary, author }) => (
          <li key={id}>
            <img src={author.avatarUrl} alt={author.name} width="48" height="48" />
            <div>
              <h2>{title}</h2>
              <p>{summary}</p>
            </div>
            <button type="button" onClick={() => load(client.delete(`/articles/${id}`))}>
              Delete
            </button>
          </li>
        ))}
      </ul>
    </>
  );
}
