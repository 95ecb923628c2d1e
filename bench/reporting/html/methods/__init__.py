"""The methods text of a report, written from what the results recorded.

`text` puts the paragraphs together from `pipeline` and `validation`. They describe plugins through
`plugin_prose`, which gets each plugin's `wording` and numbers its `citations`.
"""
