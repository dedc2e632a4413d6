// After a time-out every open tab shows this page, and signing in on one changes the others' token.
document.addEventListener("submit", ({ target }) => {
  const token = document.cookie.match(/(?:^|; )csrftoken=(\w+)/)?.[1];
  if (token) target.elements.csrfmiddlewaretoken.value = token;
});
