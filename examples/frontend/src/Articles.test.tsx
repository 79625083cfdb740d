import { cleanup, fireEvent, render, screen } from '@testing-library/react';
import { mock } from 'troth';
import { afterAll, afterEach, expect, test } from 'vitest';
import { Articles } from './Articles';
import type { operations, paths } from './api';

const api = await mock<paths, operations>('openapi.yaml', { records: 3 });
api.intercept('/api');

afterEach(() => {
  cleanup();
  try {
    api.assertConforms();
  } finally {
    api.reset();
  }
});
afterAll(api.close);

test('shows what the API lists', async () => {
  api.on('listArticles').reply(200, { articles: [{ title: 'On rye' }] });
  render(<Articles />);
  expect((await screen.findByRole('heading', { level: 2 })).textContent).toBe('On rye');
});

test('says so when there is nothing', async () => {
  api.on('listArticles').reply({ items: 0 });
  render(<Articles />);
  expect(await screen.findByText('Nobody has written anything yet.')).toBeDefined();
});

test('tells a broken server from a broken connection', async () => {
  api.on('listArticles').reply(500);
  api.on('createArticle').fail('reset');
  render(<Articles />);
  expect((await screen.findByRole('alert')).textContent).toBe('Something went wrong.');

  fireEvent.change(screen.getByLabelText('Title'), { target: { value: 'On oats' } });
  fireEvent.click(screen.getByText('Publish'));
  expect(await screen.findByText('You seem to be offline.')).toBeDefined();
});

test('a reply can follow the request, whose parts have their types', async () => {
  api.on('listArticles').reply(200, ({ query }) => ({ articles: [{ title: `Up to ${query.limit?.toFixed(1)}` }] }));
  api.on('createArticle').reply(422, ({ body }) => ({ message: `${body.title.toUpperCase()} is taken.` }));
  api.on('getArticle').reply(({ params }) => ({ status: 200, body: { id: params.id + 1 } }));
  // @ts-expect-error: an id is a number
  api.on('getAuthor').reply(200, ({ params }) => ({ name: params.id }));
  render(<Articles />);
  expect(await screen.findByText('Up to 50.0')).toBeDefined();

  fireEvent.change(screen.getByLabelText('Title'), { target: { value: 'Rye' } });
  fireEvent.click(screen.getByText('Publish'));
  expect((await screen.findByRole('alert')).textContent).toBe('RYE is taken.');
});
