"""The methods text of a report, written from what the results recorded.

`text` puts the paragraphs together from `recordings`, `pipeline`, `validation` and `inference`.
They describe plugins through `plugin_prose`, which gets each plugin's `wording` and numbers its
`citations`. `findings` writes the results paragraph, and `tripod` the checklist.
"""
